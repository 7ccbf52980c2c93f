"""A worker's signs of life. The daemon ends a worker whose last pulse has run out."""

import contextlib
import math
import threading
from collections.abc import Callable, Iterator

from facetd import startup
from facetd.service.tasks.messages import Pulse
from facetd.service.tasks.settings import SLOW_STEP_SECONDS, Settings

_PULSE_SECONDS = 0.25
_OVERTIME_FACTOR, _OVERTIME_SECONDS = 2.0, 60.0


class Heartbeat:
    """Sends pulses from a thread of its own. The working thread calls `beat` to show progress."""

    def __init__(self, settings: Settings, send: Callable[[Pulse], None]) -> None:
        self._patience = settings.hang_timeout
        self._memory = settings.local_memory
        self._send = send
        self._began = self._last_beat = startup.work_clock()
        self._worked = 0.0
        self._reading = True
        self._overtime = math.inf
        self._compiling_at: float | None = None
        """The kernels' clock, which moves on only when a compilation is over."""
        self._guard = threading.Lock()

    def beat(self) -> None:
        self._last_beat = startup.work_clock()

    def begin_search(self, time_limit: float | None, memory: int | None) -> None:
        self.beat()
        self._reading, self._memory = False, memory or self._memory
        if time_limit is not None:
            allowed = _OVERTIME_FACTOR * time_limit + min(_OVERTIME_SECONDS, self._patience)
            self._overtime = self._last_beat + allowed
        self._report()

    def end_search(self) -> None:
        self.beat()
        self._overtime = math.inf

    @contextlib.contextmanager
    def beating(self) -> Iterator[None]:
        done = threading.Event()

        def report() -> None:
            while not done.wait(_PULSE_SECONDS):
                self._report()

        reporter = threading.Thread(target=report, daemon=True)
        reporter.start()
        try:
            with startup.on_compiling(self._on_compiling):
                yield
        finally:
            done.set()
            reporter.join()

    def _on_compiling(self, _kernel: str) -> None:
        self._compiling_at = startup.kernel_seconds()
        self._report()

    def _report(self) -> None:
        with self._guard:
            compiling = self._compiling_at == startup.kernel_seconds()
            now = startup.work_clock()
            if not compiling:
                self._worked = now - self._began
            patience = self._patience
            if compiling or self._reading:
                patience = max(patience, SLOW_STEP_SECONDS)
            end, fault = self._last_beat + patience, f"gave no sign of life for {patience:g} s"
            if self._overtime < end and not compiling:
                end, fault = self._overtime, "ran far past its time limit"
            self._send(Pulse(self._worked, end - now, fault, self._memory))
