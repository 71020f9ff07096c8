"""The fit itself: least squares on prediction errors, in turn with the noise that weighs them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from adaptive_house.calibration.noise import USUAL_LEVELS, Errors, Filter
from adaptive_house.calibration.predictor import Predictor
from adaptive_house.calibration.record import Record
from adaptive_house.calibration.unknowns import Unknown

MOST_ROUNDS = 8
STIFFNESSES = (10.0, 10.0, 3.0)
MOST_ROWS = 36_000  # a year of quarter hours; longer steps would hide how fast the air answers
ROUGHLY, FINELY = 1.0, 0.003
_ROWS_FOR_LATENESS = 1000
_LATENESS_NEEDS = (
    20.0  # of deviance; well beyond chance, as a fit's noise model is never quite right
)


@dataclass(frozen=True)
class Fit:
    predictor: Predictor
    unknowns: Sequence[Unknown]
    coordinates: np.ndarray
    levels: np.ndarray
    errors: np.ndarray
    """One-step errors in standard deviations, in time order."""
    counted: np.ndarray
    """Where they belong, by step and zone."""
    step_s: int
    slopes: np.ndarray
    """Their derivatives by the coordinates."""
    deviance: float
    """Twice the negative log-likelihood, less a constant."""

    @property
    def p(self) -> np.ndarray:
        return _values(self.unknowns, self.coordinates)

    @property
    def values(self) -> dict[str, float]:
        return {each.key: value for each, value in zip(self.unknowns, self.p.tolist(), strict=True)}


def _values(unknowns: Sequence[Unknown], coordinates: np.ndarray) -> np.ndarray:
    return np.array([each.value(at) for each, at in zip(unknowns, coordinates, strict=True)])


class _Squares:
    """The sum to minimise while the filter is held: the errors, then each unknown's pull home."""

    def __init__(
        self,
        predictor: Predictor,
        record: Record,
        unknowns: Sequence[Unknown],
        held: Filter,
        stiffness: float,
    ) -> None:
        self._predictor, self._record, self._unknowns = predictor, record, unknowns
        self._filter = held.start, held.fading, held.gains
        self.counted = held.weights > 0
        self.weights = held.weights[self.counted]
        self._pulls = np.array([stiffness / each.spread for each in unknowns])

    def terms(self, coordinates: np.ndarray) -> np.ndarray:
        p = _values(self._unknowns, coordinates)
        errors = self._predictor.follow(self._record, p, *self._filter)[0][self.counted]
        # A trial far from the last may make the held filter diverge; it is then simply rejected.
        errors = np.clip(np.nan_to_num(errors, nan=1e6), -1e6, 1e6)
        return np.r_[errors * self.weights, coordinates * self._pulls]

    def slopes(self, coordinates: np.ndarray) -> np.ndarray:
        p = _values(self._unknowns, coordinates)
        by_p = self._predictor.derive(self._record, p, *self._filter)[self.counted]
        chain = [each.slope(at) for each, at in zip(self._unknowns, coordinates, strict=True)]
        return np.vstack([by_p * chain * self.weights[:, None], np.diag(self._pulls)])


def fit(
    predictor: Predictor,
    record: Record,
    unknowns: Sequence[Unknown],
    after: Fit | None = None,
    settled: float = ROUGHLY,
    fixed_levels: np.ndarray | None = None,
) -> Fit:
    """Fit `unknowns` from their usual values, or carry on `after` a fit that had them.

    A round that gains less log-likelihood than `settled` is the last.
    """
    record = record.within(MOST_ROWS)
    start = after.values if after else {}
    levels = after.levels if after else USUAL_LEVELS
    at = np.array([each.coordinate(start.get(each.key, each.usual)) for each in unknowns])
    bounds = np.array([[u.coordinate(u.low), u.coordinate(u.high)] for u in unknowns]).T
    # From afar, the pull home starts strong. Like parts then move together, where otherwise one
    # wall would take all the blame and leave the fit in a false minimum.
    for stiffness in (() if after else STIFFNESSES) + (1.0,) * MOST_ROUNDS:
        errors = Errors(predictor, record, _values(unknowns, at))
        levels = errors.likeliest_levels(levels) if fixed_levels is None else fixed_levels
        squares = _Squares(predictor, record, unknowns, errors.filter(levels), stiffness)
        before = np.sum(squares.terms(at) ** 2) / 2
        # Shifted, because the first trust region is as large as the start is far from zero.
        found = least_squares(
            lambda shifted, squares=squares: squares.terms(shifted - 1),
            at + 1,
            lambda shifted, squares=squares: squares.slopes(shifted - 1),
            bounds=tuple(bounds + 1),
            ftol=min(0.05, settled / 3) / (before + 1),
            max_nfev=12 if stiffness == 1 else 5,
        )
        at = found.x - 1
        if stiffness == 1 and before - found.cost < settled:
            break
    count = len(squares.weights)
    deviance = np.sum(found.fun[:count] ** 2) - 2 * np.sum(np.log(squares.weights))
    return Fit(
        predictor,
        unknowns,
        at,
        levels,
        found.fun[:count],
        squares.counted,
        record.step_s,
        found.jac[:count],
        deviance,
    )


def likeliest_lateness(
    predictor: Predictor, record: Record, unknowns: Sequence[Unknown]
) -> tuple[float, Fit | None]:
    """How far into its step a reading was taken: 0, or 0.5 for a mean, or 1 for its end.

    Few logs say. Taken wrongly, the air seems to answer before the heat, which no house can do.
    Also returns the fit that showed it, if that saw enough of the record to carry on from.
    """
    part = record[record.busiest(_ROWS_FOR_LATENESS)]
    best = prompt = fit(predictor, part, unknowns, settled=_LATENESS_NEEDS / 8)
    found = 0.0
    for lateness in (0.5, 1.0):
        late = fit(predictor, part.read_late(lateness), unknowns, settled=_LATENESS_NEEDS / 8)
        if late.deviance > min(best.deviance, prompt.deviance - _LATENESS_NEEDS):
            break
        best, found = late, lateness
    return found, best if 2 * len(part) >= len(record) else None
