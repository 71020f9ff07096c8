"""Which change to an existing house pays best (Dinh 2016, section V.4.2)."""

from dataclasses import dataclass, replace

from adaptive_house.errors import InputError
from adaptive_house.sizing.cases import Workers, succeeded
from adaptive_house.sizing.economics import annuity
from adaptive_house.sizing.outcome import Outcome
from adaptive_house.sizing.schema import Choices
from adaptive_house.sizing.solve import Goal
from adaptive_house.sizing.study import Study
from adaptive_house.sweep import Failure

SMALLEST_SAVING = 0.01  # a year; under it, nothing is paid back


@dataclass
class Measure:
    """One change, against the house as it is. Both are run at their best."""

    name: str
    outcome: Outcome
    yearly_saving: float
    lifecycle_gain: float
    yearly_discomfort_avoided_kh: float
    gain_with_comfort: float

    @property
    def payback_years(self) -> float | None:
        """Not discounted, and before any replacement."""
        saves = self.yearly_saving >= SMALLEST_SAVING
        return self.outcome.investment / self.yearly_saving if saves else None


@dataclass
class Ranking:
    as_it_is: Outcome
    measures: list[Measure]
    price_per_kh: float
    warnings: list[str]


def rank_measures(study: Study, catalogue: bool, workers: Workers) -> Ranking:
    """Size each measure on its own, with discomfort at the price that the controller puts on it."""
    if not study.file.measures:
        raise InputError(f"{study.place}measures: missing; add a table such as [measures.battery]")
    house = study.house.with_values(study.choices.set)
    base = replace(study, house=house, choices=Choices(), periods=tuple(study.own_periods))
    studies = {
        name: replace(base, choices=choices, place=f"{study.place}measures.{name}.")
        for name, choices in study.file.measures.items()
    }
    for each in studies.values():
        each.equations()  # a mistake in any measure is told before the first is solved
    price = house.control.discomfort_cost_per_kh
    goal = Goal(price_per_lived_kh=price, catalogue=catalogue)
    first, *results = workers.size("measures", [(each, goal) for each in (base, *studies.values())])
    before, measures = succeeded(first), []
    warnings = [f"the house as it is misses {name}: {how}" for name, how in before.unmet.items()]
    warnings += before.warnings
    for name, after in zip(studies, results, strict=True):
        if isinstance(after, Failure):
            warnings.append(f"{name} is left out: {after.message}")
        elif missed := [f"{k}: {how}" for k, how in after.unmet.items() if k not in before.unmet]:
            warnings.append(f"{name} is left out, as it misses {'; '.join(missed)}")
        else:
            gain = before.lifecycle_cost - after.lifecycle_cost
            avoided_kh = before.yearly_discomfort_kh - after.yearly_discomfort_kh
            worth = gain + avoided_kh * price * annuity(study.economics)
            saving = before.yearly_cost - after.yearly_cost
            measures.append(Measure(name, after, saving, gain, avoided_kh, worth))
            warnings += [f"{name}: {text}" for text in after.warnings if text not in warnings]
    measures.sort(key=lambda measure: -measure.gain_with_comfort)
    return Ranking(before, measures, price, warnings)
