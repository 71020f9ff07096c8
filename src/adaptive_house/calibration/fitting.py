"""The fit itself: least squares on prediction errors, in turn with the noise that weighs them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from adaptive_house.calibration.noise import USUAL_LEVELS, Errors, Filter
from adaptive_house.calibration.predictor import Predictor
from adaptive_house.calibration.record import Record
from adaptive_house.calibration.unknowns import Unknown

MOST_ROUNDS = 8
MOST_ROWS = 10_000  # beyond this the fit takes several steps as one, up to an hour
SETTLED = 1.0  # a round that gains less log-likelihood than this is the last


@dataclass(frozen=True)
class Fit:
    predictor: Predictor
    unknowns: Sequence[Unknown]
    coordinates: np.ndarray
    levels: np.ndarray
    errors: np.ndarray
    """One-step errors in standard deviations, in time order."""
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
        self, predictor: Predictor, record: Record, unknowns: Sequence[Unknown], held: Filter
    ) -> None:
        self._predictor, self._record, self._unknowns = predictor, record, unknowns
        self._filter = held.start, held.fading, held.gains
        self._counts = held.weights > 0
        self.weights = held.weights[self._counts]
        self._pulls = np.array([1 / each.spread for each in unknowns])

    def terms(self, coordinates: np.ndarray) -> np.ndarray:
        p = _values(self._unknowns, coordinates)
        errors = self._predictor.follow(self._record, p, *self._filter)[0][self._counts]
        # A trial far from the last may make the held filter diverge; it is then simply rejected.
        errors = np.clip(np.nan_to_num(errors, nan=1e6), -1e6, 1e6)
        return np.r_[errors * self.weights, coordinates * self._pulls]

    def slopes(self, coordinates: np.ndarray) -> np.ndarray:
        p = _values(self._unknowns, coordinates)
        by_p = self._predictor.derive(self._record, p, *self._filter)[self._counts]
        chain = [each.slope(at) for each, at in zip(self._unknowns, coordinates, strict=True)]
        return np.vstack([by_p * chain * self.weights[:, None], np.diag(self._pulls)])


def fit(
    predictor: Predictor,
    record: Record,
    unknowns: Sequence[Unknown],
    start: Mapping[str, float] | None = None,
    levels: np.ndarray = USUAL_LEVELS,
) -> Fit:
    """Fit `unknowns`, from the values in `start` where it has them."""
    if (factor := min(-(-len(record) // MOST_ROWS), 3600 // record.step_s)) > 1:
        record = record.coarser(factor)
    at = np.array([each.coordinate((start or {}).get(each.key, each.usual)) for each in unknowns])
    bounds = np.array(
        [[each.coordinate(each.low), each.coordinate(each.high)] for each in unknowns]
    )
    for _ in range(MOST_ROUNDS):
        errors = Errors(predictor, record, _values(unknowns, at))
        levels = errors.likeliest_levels(levels)
        squares = _Squares(predictor, record, unknowns, errors.filter(levels))
        before = np.sum(squares.terms(at) ** 2) / 2
        # Shifted, because the first trust region is as large as the start is far from zero.
        found = least_squares(
            lambda shifted, squares=squares: squares.terms(shifted - 1),
            at + 1,
            lambda shifted, squares=squares: squares.slopes(shifted - 1),
            bounds=tuple(bounds.T + 1),
            ftol=0.05 / before,
            max_nfev=12,
        )
        at = found.x - 1
        if before - found.cost < SETTLED:
            break
    count = len(squares.weights)
    deviance = np.sum(found.fun[:count] ** 2) - 2 * np.sum(np.log(squares.weights))
    return Fit(predictor, unknowns, at, levels, found.fun[:count], found.jac[:count], deviance)
