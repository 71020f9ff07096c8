"""Independent solves, shared among local processes or a cluster."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from adaptive_house.errors import InputError
from adaptive_house.sizing.outcome import Outcome
from adaptive_house.sizing.solve import Goal, Sizer
from adaptive_house.sizing.study import Study
from adaptive_house.sweep import Failure, run_cases


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None
    scheduler: str | None = None
    progress: Callable[[str, int, int], None] = lambda label, done, total: None

    def run(self, label: str, function: Callable[[Any], Any], cases: Sequence[Any]) -> list[Any]:
        """Each case's result or `Failure`, in the order of the cases."""
        results: dict[int, Any] = {}
        self.progress(label, 0, len(cases))
        for index, result in run_cases(function, cases, jobs=self.jobs, scheduler=self.scheduler):
            results[index] = result
            self.progress(label, len(results), len(cases))
        return [results[index] for index in range(len(cases))]

    def size(self, label: str, cases: Sequence[tuple[Study, Goal]]) -> list[Outcome | Failure]:
        return self.run(label, _size, cases)


def _size(case: tuple[Study, Goal]) -> Outcome:
    study, goal = case
    return Sizer(study).solve(goal)


def succeeded(result: Outcome | Failure) -> Outcome:
    if isinstance(result, Failure):
        raise InputError(result.message)
    return result
