"""The limits on time and memory, and the user's cancel."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator

import psutil

from facetd.engine.outcome import Status
from facetd.engine.pipeline import Limits
from facetd.startup import work_clock

_POLL_SECONDS = 0.02


class StoppedError(Exception):
    """Unwinds the search when its budget has run out."""


class Budget:
    def __init__(self, limits: Limits, cancelled: Callable[[], bool] | None) -> None:
        self.limits = limits
        self.stopped: Status | None = None
        self._cancelled = cancelled
        self._began = work_clock()
        self.earlier = 0.0
        self._next_poll = 0.0

    def elapsed(self) -> float:
        return work_clock() - self._began

    def add_earlier(self, seconds: float) -> None:
        """The run had taken this long before it was resumed."""
        self._began -= seconds
        self.earlier = seconds

    @contextlib.contextmanager
    def suspended(self) -> Iterator[None]:
        """No limit or cancel strikes within the block."""
        kept = self.limits, self._cancelled
        self.limits, self._cancelled = Limits(), None
        try:
            yield
        finally:
            self.limits, self._cancelled = kept

    def remaining(self) -> float:
        return math.inf if self.limits.time is None else max(0.0, self.limits.time - self.elapsed())

    def stop(self, status: Status) -> None:
        self.stopped = self.stopped or status

    def should_stop(self) -> bool:
        if self.stopped is None:
            if self.remaining() == 0:
                self.stop("time_limit")
            elif (now := time.perf_counter()) >= self._next_poll:
                self._next_poll = now + _POLL_SECONDS
                self._poll()
        return self.stopped is not None

    def _poll(self) -> None:
        if self._cancelled is not None and self._cancelled():
            self.stop("cancelled")
        elif self.limits.memory and psutil.Process().memory_info().rss > self.limits.memory:
            self.stop("memory_limit")
