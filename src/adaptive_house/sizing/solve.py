"""From a study to a design: solve, simulate, and solve again until the two agree."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from adaptive_house.errors import InputError
from adaptive_house.physics.compiled import Compiled
from adaptive_house.sizing.economics import annuity, tiers
from adaptive_house.sizing.nlp import Point
from adaptive_house.sizing.outcome import STORED, Outcome, assess
from adaptive_house.sizing.problem import Problem, Setting
from adaptive_house.sizing.scheme import Run
from adaptive_house.sizing.stage import Stage, action_bounds
from adaptive_house.sizing.study import Study

BUDGET = "discomfort budget"
BUDGET_TOLERANCE_KH = 0.02  # for each week simulated
MAX_PASSES = 6
EXPLORED_UP_TO_H = 10 * 168
EXCESS_TOLERANCE = 1e-3
SNAP_SHARE = 1e-5  # a key this near a bound, as a share of its range, is on it


@dataclass(frozen=True)
class Goal:
    """The least cost within a budget of discomfort, on which a price may be put as well."""

    budget_kh: float = np.inf
    price_per_kh: float = 0.0  # of a K·h as simulated, against the life-cycle cost
    price_per_lived_kh: float = 0.0  # of a K·h in any year of the house's life
    catalogue: bool = False


class Attempt(NamedTuple):
    outcome: Outcome
    point: Point
    setting: Setting
    objective: float

    @property
    def rank(self) -> tuple[bool, bool, float]:
        return bool(self.outcome.unmet), not self.point.converged, self.objective


class Sizer:
    """One study's problem, built once. `progress` is told as each solve starts."""

    def __init__(
        self, study: Study, progress: Callable[[str, int, int], None] = lambda *_: None
    ) -> None:
        self.study, self._progress = study, progress
        self.space, self.scheme = study.equations()
        self.problem = Problem(Stage(self.space, self.scheme), study.periods, study.economics)
        self._largest_w = max((tier.up_to_w for tier in tiers(study.economics)), default=np.inf)
        self.iterations: list[int] = []

    def solve(self, goal: Goal) -> Outcome:
        """The best design found. Its `unmet` is empty unless the study is impossible."""
        periods, space = self.study.periods, self.space
        lived = goal.price_per_lived_kh * annuity(self.study.economics)
        setting = Setting(
            low=space.low,
            high=space.high,
            budget_kh=goal.budget_kh,
            discomfort_prices=[
                goal.price_per_kh * (period.scenario is None) + lived * period.weight
                for period in periods
            ],
            defects=[np.zeros((each.hours, space.model.x.numel())) for each in periods],
            margins_k=[np.zeros((each.hours, len(space.model.house.comfort))) for each in periods],
            barred=[np.zeros((each.hours, space.model.a.numel()), bool) for each in periods],
            subscribed_w=self._largest_w,
        )
        best = self._best_subscription(goal, setting, self._first_point(setting))
        if goal.catalogue and not best.outcome.unmet:
            best = self._from_catalogue(goal, best)
        self._progress("solves", 1, 1)
        return self._finished(best)

    def _finished(self, attempt: Attempt) -> Outcome:
        outcome = attempt.outcome
        numbers = self.space.numbers(self.space.design(outcome.design))
        outcome.tables = self.scheme.tables(numbers, outcome.runs)
        if not attempt.point.converged:
            status = attempt.point.status.replace("_", " ").lower()
            if outcome.unmet:
                raise InputError(
                    f"{self.study.place}the solver stopped ({status}) on a design that misses "
                    f"{', '.join(outcome.unmet)}; narrow the ranges under [free]"
                )
            outcome.warnings.append(
                f"the solver stopped early ({status}): a cheaper design may exist"
            )
        if any((run["price_export"] > run["price_import"]).any() for run in outcome.runs.values()):
            outcome.warnings.append(
                "in some hours selling pays more than buying costs: the design is chosen as if it "
                "paid the same, and costed at the true prices"
            )
        return outcome

    def _solve(self, setting: Setting, start: Point | None = None) -> Point:
        self._progress("solves", len(self.iterations), len(self.iterations) + 2)
        point = self.problem.solve(setting, start)
        self.iterations.append(point.iterations)
        return point

    def _first_point(self, setting: Setting) -> Point | None:
        """The best of several local optima, for walls with insulation free on both faces.

        Such a wall is either a store of heat, insulated outside, or is insulated inside, and the
        designs between the two are worse than both. So each is tried as the store in turn.
        """
        keys = self.space.keys
        walls = [
            (inner, keys.index(outer))
            for inner, key in enumerate(keys)
            if (outer := key.replace(".u_inner_", ".u_outer_")) != key and outer in keys
        ]
        if not walls or sum(each.hours for each in self.study.own_periods) > EXPLORED_UP_TO_H:
            return None
        points = [self._solve(setting)]
        design = self.problem.design(points[0])
        for inner, outer in walls:
            bare = setting.low[inner] ** 0.25 * setting.high[inner] ** 0.75
            if design[inner] < max(design[outer], bare):
                low = setting.low.copy()
                low[inner] = bare
                points.append(self._solve(replace(setting, low=low)))
        return min(points, key=lambda point: (not point.converged, point.cost))

    def _best_subscription(self, goal: Goal, setting: Setting, start: Point | None) -> Attempt:
        """From the largest tier down, for as long as a smaller one could still be cheaper."""
        offered, years = tiers(self.study.economics), annuity(self.study.economics)
        best = last = self._settle(goal, setting, start)
        if self._gave_way(best):  # perhaps only because that was cheaper
            best = last = self._settle(goal, replace(best.setting, severity=100), best.point)
        while (tier := last.outcome.subscription) and not last.outcome.unmet:
            at_best = last.objective - (tier.per_year - offered[0].per_year) * years
            if tier == offered[0] or at_best >= best.objective:
                break
            smaller = offered[offered.index(tier) - 1]
            last = self._settle(
                goal, replace(last.setting, subscribed_w=smaller.up_to_w), last.point
            )
            best = min(best, last, key=_rank)
            if last.outcome.subscription == tier:  # the smaller one cannot be kept
                break
        return best

    def _gave_way(self, attempt: Attempt) -> bool:
        passed = self.problem.largest_excess(attempt.point) > EXCESS_TOLERANCE
        return passed and bool(attempt.outcome.unmet)

    def _settle(self, goal: Goal, setting: Setting, point: Point | None) -> Attempt:
        """Solve, then correct the optimiser's step by the simulator's, until the limits hold."""
        for count in range(MAX_PASSES):
            point = self._solve(setting, point)
            runs, barred = zip(*self._simulate(point, setting), strict=True)
            attempt = self._judge(goal, setting, point, runs)
            outcome = attempt.outcome
            if not outcome.unmet or not point.converged or self._gave_way(attempt):
                break
            p = self.space.number(self.space.p, self._design(point, setting))
            setting = replace(setting, defects=[self.scheme.defects(run, p) for run in runs])
            if count:  # the defects did not explain it all: aim further inside the band
                setting.margins_k = self._wider_margins(attempt)
            if STORED in outcome.unmet:  # the plan wasted energy by going both ways at once
                setting.barred = list(barred)
        return attempt

    def _wider_margins(self, attempt: Attempt) -> list[np.ndarray]:
        """Each hour's margin, plus the discomfort that the optimiser did not foresee in it."""
        margins, zones = [], self.problem.stage.zones
        for index, run in enumerate(attempt.outcome.runs.values()):
            old = attempt.setting.margins_k[index]
            found = np.array([run[f"{zone}_discomfort_k"] for zone in zones]).T.reshape(old.shape)
            margins.append(
                old + np.maximum(found - self.problem.discomfort_k(attempt.point, index), 0)
            )
        return margins

    def _design(self, point: Point, setting: Setting) -> np.ndarray:
        design, near = self.problem.design(point), SNAP_SHARE * (self.space.high - self.space.low)
        for bound in (setting.low, setting.high):
            design = np.where(np.abs(design - bound) <= near, bound, design)
        return design

    def _simulate(self, point: Point, setting: Setting) -> list[tuple[Run, np.ndarray]]:
        """Each period's run, and the actions that would have to be barred to keep it honest."""
        model, results = self.space.model, []
        p = self.space.number(self.space.p, self._design(point, setting))
        names = list(model.actions)
        for index, period in enumerate(self.study.periods):
            w, barred = self.problem.inputs[index], setting.barred[index].copy()
            bounds = Compiled(action_bounds(model), period.hours)(w, p)
            a = np.clip(self.problem.actions(point, index), *bounds)
            # No device heats and cools, or charges and discharges, at once: only the net is kept.
            for pair in model.sheet.exclusive:
                sides = [[names.index(name) for name in side] for side in pair]
                totals = [a[:, side].sum(axis=1) for side in sides]
                both = np.minimum(*totals)
                for side, total in zip(sides, totals, strict=True):
                    a[:, side] *= (1 - both / np.maximum(total, 1e-12))[:, None]
                    barred[:, side] |= ((both > 1.0) & (total == both))[:, None]
            start = self.problem.start_state(point, index)
            results.append((self.scheme.simulate(period, start, a, p), barred))
        return results

    def _judge(self, goal: Goal, setting: Setting, point: Point, runs: tuple[Run, ...]) -> Attempt:
        study = self.study
        design = self._design(point, setting)
        outcome = assess(self.space, study.economics, design, study.periods, runs)
        for group in self.problem.groups:
            weeks = sum(each.hours for each in study.periods if each.scenario == group) / 168
            found_kh = outcome.discomfort_in_kh(group)
            if found_kh > goal.budget_kh + BUDGET_TOLERANCE_KH * max(weeks, 1):
                name = f"{BUDGET} in {group}" if group else BUDGET
                outcome.unmet[name] = f"{goal.budget_kh:g} K·h is asked, {found_kh:.2f} is reached"
        priced = np.dot(setting.discomfort_prices, list(outcome.discomfort_by_period_kh.values()))
        return Attempt(outcome, point, setting, outcome.lifecycle_cost + priced)

    def _from_catalogue(self, goal: Goal, best: Attempt) -> Attempt:
        """One key at a time, try the size on either side, and solve for all the rest again."""
        for index, key in enumerate(self.space.keys):
            sizes = np.maximum(self.space.choices.free[key].sizes, self.space.low[index])
            value, tried = best.outcome.design[key], []
            around = {*np.sort(sizes[sizes <= value])[-1:], *np.sort(sizes[sizes >= value])[:1]}
            for size in sorted(around):
                low, high = best.setting.low.copy(), best.setting.high.copy()
                low[index] = high[index] = size
                setting = replace(best.setting, low=low, high=high, subscribed_w=self._largest_w)
                tried.append(self._best_subscription(goal, setting, best.point))
            best = min(tried, key=_rank, default=best)
        return best


def _rank(attempt: Attempt) -> tuple[bool, bool, float]:
    return attempt.rank


def require_possible(study: Study, outcome: Outcome) -> Outcome:
    """Refuse a design that passes a limit, naming each one."""
    if outcome.unmet:
        lines = "".join(f"\n  {name}: {how}" for name, how in outcome.unmet.items())
        raise InputError(
            f"{study.place}no design was found that keeps every limit; relax these, or widen the "
            f"ranges under [free]:{lines}"
        )
    return outcome
