"""Running a function over cases so that no case, even by crashing, takes another with it."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Any, TypeVar

from adaptive_house.errors import InputError

Case = TypeVar("Case")
Result = TypeVar("Result")
CONNECT_TIMEOUT_S = 10


@dataclass(frozen=True)
class Failure:
    message: str


def run_cases(
    function: Callable[[Case], Result],
    cases: Sequence[Case],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[int, Result | Failure]]:
    """Yield each case's index with its result, as each ends. Everything must be picklable.

    `jobs` local processes do the work (by default one a core; with 1, this process), unless
    `scheduler` gives the address of a Dask cluster.
    """
    if not cases:
        return iter(())
    if scheduler:
        return _on_cluster(function, cases, scheduler)
    if jobs == 1:
        return ((index, _attempt(function, case)) for index, case in enumerate(cases))
    return _on_processes(function, cases, min(jobs or os.cpu_count() or 1, len(cases)))


def _attempt(function: Callable[[Case], Result], case: Case) -> Result | Failure:
    try:
        return function(case)
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")


def _end_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for work for ever."""

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()


def _on_processes(
    function: Callable[[Case], Result], cases: Sequence[Case], jobs: int
) -> Iterator[tuple[int, Result | Failure]]:
    """One pool for each worker: a pool that loses a process fails all the work that it holds."""
    waiting = list(enumerate(cases))[::-1]
    running: dict[Future[Any], tuple[int, ProcessPoolExecutor]] = {}
    idle: list[ProcessPoolExecutor] = []
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                pool = (
                    idle.pop()
                    if idle
                    else ProcessPoolExecutor(1, get_context("spawn"), _end_with_parent)
                )
                index, case = waiting.pop()
                running[pool.submit(_attempt, function, case)] = index, pool
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                index, pool = running.pop(future)
                if isinstance(future.exception(), BrokenProcessPool):
                    pool.shutdown()
                    yield index, Failure("its process was killed or crashed")
                else:
                    idle.append(pool)
                    yield index, future.result()
    finally:
        for pool in (*idle, *(pool for _, pool in running.values())):
            pool.shutdown(wait=not running, cancel_futures=True)


def _on_cluster(
    function: Callable[[Case], Result], cases: Sequence[Case], scheduler: str
) -> Iterator[tuple[int, Result | Failure]]:
    """The scheduler hands the work of a lost worker to another."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install adaptive-house with its `cluster` extra"
        ) from None
    try:
        client = Client(scheduler, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler at {scheduler} ({error}); check the address"
        ) from None
    with client:
        futures = [client.submit(_attempt, function, case, pure=False) for case in cases]
        indices = {future.key: index for index, future in enumerate(futures)}
        for future in as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # such as a case that killed one worker after another
                outcome = Failure(f"{type(error).__name__}: {error}")
            yield indices[future.key], outcome
