"""Present values over the life of the house (Dinh 2016, eq. III.51 and III.59 to III.63)."""

import math

from adaptive_house.sizing.schema import Cost, Economics, Subscription


def _yearly_ratio(economics: Economics) -> float:
    return (1 + economics.inflation) / (1 + economics.discount)


def annuity(economics: Economics) -> float:
    """What one unit paid at the start of each year is worth today (eq. III.62)."""
    return sum(_yearly_ratio(economics) ** year for year in range(economics.years))


def ownership_factor(cost: Cost, economics: Economics) -> float:
    """Purchase, replacements (eq. III.59) and upkeep (III.60), for each unit of investment."""
    ratio, life = _yearly_ratio(economics), cost.life_years or economics.years
    purchases = sum(ratio ** (life * i) for i in range(math.ceil(economics.years / life)))
    return purchases + cost.upkeep * ratio * annuity(economics)  # paid at the end of each year


def tiers(economics: Economics) -> list[Subscription]:
    """The subscriptions from the smallest, less any that a larger one undercuts."""
    offered = sorted(economics.subscriptions, key=lambda tier: tier.up_to_w)
    return [
        tier
        for index, tier in enumerate(offered)
        if all(tier.per_year < larger.per_year for larger in offered[index + 1 :])
    ]
