"""The limits on time and memory, the user's cancel, and the points at which a search may stop."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator

import psutil

from facetd.engine.outcome import Status
from facetd.engine.pipeline import Limits
from facetd.engine.state.errors import StoppedError
from facetd.startup import work_clock

_POLL_SECONDS = 0.02
_TICK_SECONDS = 0.25


class Budget:
    def __init__(self, limits: Limits, cancelled: Callable[[], bool] | None) -> None:
        self._cancelled = cancelled
        self.on_tick: Callable[[], None] | None = None
        """Called a few times a second, as long as `poll` is."""
        self.start(limits)

    def start(self, limits: Limits) -> None:
        """Start the clock from zero under these limits."""
        self.limits = limits
        self.stopped: Status | None = None
        """Why the search must stop, once it must."""
        self.earlier = 0.0
        """How long the run had taken before it was resumed."""
        self._began = work_clock()
        self._next_poll = self._next_tick = 0.0

    def elapsed(self) -> float:
        return work_clock() - self._began

    def remaining(self) -> float:
        return math.inf if self.limits.time is None else max(0.0, self.limits.time - self.elapsed())

    def add_earlier(self, seconds: float) -> None:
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

    def stop(self, status: Status) -> None:
        self.stopped = self.stopped or status

    def poll(self) -> bool:
        """Look at the clock, the memory and the cancel. Returns True if the search must stop."""
        if self.on_tick is not None and (elapsed := self.elapsed()) >= self._next_tick:
            self._next_tick = elapsed + _TICK_SECONDS
            self.on_tick()
        if self.stopped is None:
            if self.remaining() == 0:
                self.stop("time_limit")
            elif (now := time.perf_counter()) >= self._next_poll:
                self._next_poll = now + _POLL_SECONDS
                self._look_outside()
        return self.stopped is not None

    def _look_outside(self) -> None:
        if self._cancelled is not None and self._cancelled():
            self.stop("cancelled")
        elif self.limits.memory and psutil.Process().memory_info().rss > self.limits.memory:
            self.stop("memory_limit")


class SafePoints:
    """The moments at which every open node is accounted for, so that a search can be left."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.exchange: Callable[[], None] | None = None
        """Trades nodes and solutions with other workers."""
        self.save: Callable[[], None] | None = None
        """Writes a checkpoint, if one is due."""

    def visit(self) -> None:
        """Exchange, save, and raise `StoppedError` if the budget has run out."""
        self.visit_other_workers()
        self.visit_alone()

    def visit_other_workers(self) -> None:
        """Exchange messages but save nothing, which is safe while a component works too."""
        if self.exchange is not None:
            self.exchange()

    def visit_alone(self) -> None:
        if self.save is not None:
            self.save()
        if self._budget.poll():
            raise StoppedError
