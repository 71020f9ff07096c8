"""Cases for the pool, in a module that a fresh worker can import quickly."""

import os
import signal
import time
from pathlib import Path

from adaptive_house.errors import InputError


def square(case):
    if case == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if case == "refuse":
        raise InputError("house.toml: no such zone")
    if case == "unpicklable":
        return lambda: None
    return case * case


def hang_once(case):
    """With a path, the first process to try writes its id there and never ends."""
    if isinstance(case, Path) and not case.exists():
        scratch = case.with_suffix(".part")
        scratch.write_text(str(os.getpid()))
        scratch.replace(case)
        time.sleep(600)
    return os.getpid()


def until(condition, timeout_s=180):
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found
