"""The service's two times: the calendar's, which may be set, and one that only runs forward."""

import time
from datetime import UTC, datetime


class Clock:
    def now_s(self) -> float:
        """Seconds since 1970."""
        return time.time()

    def running_s(self) -> float:
        """Ages are measured on this, so that setting the date makes no reading stale or fresh."""
        return time.monotonic()

    def now(self) -> datetime:
        return datetime.fromtimestamp(self.now_s(), UTC)


class DrivenClock(Clock):
    """Stands still until a simulation moves it."""

    def __init__(self, start_s: float) -> None:
        self._now_s, self._running_s = start_s, 0.0

    def now_s(self) -> float:
        return self._now_s

    def running_s(self) -> float:
        return self._running_s

    def advance(self, seconds: float) -> None:
        self._now_s += seconds
        self._running_s += seconds

    def set(self, now_s: float) -> None:
        """Change the date with no time passing, as a time server does."""
        self._now_s = now_s
