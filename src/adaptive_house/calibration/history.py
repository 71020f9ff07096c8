"""What a controller has observed, kept as columns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from adaptive_house.control import Decision

KEPT_DAYS = 28


@dataclass
class History:
    """The last four weeks of `Decision.observed`, by the start of each step."""

    step_s: int
    rows: dict[int, Mapping[str, float]] = field(default_factory=dict)

    def add(self, decision: Decision) -> None:
        self.add_row(int(decision.time.timestamp()) - self.step_s, decision.observed)

    def add_row(self, start_s: int, observed: Mapping[str, float]) -> None:
        """`observed` is about the step that began at `start_s`. An empty one leaves a gap."""
        if observed:
            self.rows[start_s] = observed
            while abs(start_s - (oldest_s := next(iter(self.rows)))) >= KEPT_DAYS * 86400:
                del self.rows[oldest_s]

    def columns(self) -> tuple[dict[str, np.ndarray], int]:
        """A value or NaN for each step, and the start of the first."""
        start_s, last_s = min(self.rows, default=0), max(self.rows, default=-self.step_s)
        rows = [self.rows.get(at, {}) for at in range(start_s, last_s + 1, self.step_s)]
        names = dict.fromkeys(name for row in rows for name in row)
        return {n: np.array([row.get(n) for row in rows], dtype=float) for n in names}, start_s
