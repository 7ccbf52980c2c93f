"""The result of a job that is still running, in the daemon's worker or on a Dask worker."""

import time
from typing import Any

from facetd import startup
from facetd.api import Event
from facetd.engine.state.objective import relative_gap
from facetd.run import Result
from facetd.run.job import Job
from facetd.run.reporting import draw, show_solution
from facetd.run.result import FIGURES, FIXED_AT_START

REPORT_SECONDS = 1.0
REPORTING_SHARE = 0.02
"""The share of the solving thread's time that reports may take."""
_LONGEST_PAUSE_SECONDS = 30.0


class BestSoFar:
    """Builds a running job's result from its events. Any thread may call `result`.

    Only `note` touches the model, which is not thread-safe.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self._figures: dict[str, Any] = {}
        self._warnings: tuple[str, ...] = ()
        self._engine_clock = 0.0, _unwaited_seconds()
        """The run's seconds at its last event, which count those before a resume, and when."""
        self._described: Result | None = None
        self._next_description = time.monotonic() + REPORT_SECONDS / 2

    def note(self, event: Event) -> None:
        """Call it in the solving thread, with each of the job's events."""
        self._figures = self._figures | {k: event.data[k] for k in FIGURES if k in event.data}
        if "seconds" in event.data:
            self._engine_clock = event.data["seconds"], _unwaited_seconds()
        if event.kind == "warning":  # The bound may rest on an unchecked cut.
            self._warnings += (event.data["message"],)
        if event.kind == "progress":
            self._describe()

    def result(self) -> Result:
        known = self._job.result
        result = Result(
            **known.model_dump(include=FIXED_AT_START), **self._figures, status="running"
        )
        result.warnings = list(dict.fromkeys([*result.warnings, *self._warnings]))
        if (described := self._described) is not None:
            result.solution, result.files = described.solution, dict(described.files)
            result.objective, result.picture = described.objective, described.picture
            result.gap = _gap(result)
        result.seconds.read = known.seconds.read
        seconds, noted_at = self._engine_clock
        result.seconds.solve = round(seconds + _unwaited_seconds() - noted_at, 3)
        return result

    def _describe(self) -> None:
        began, best = time.monotonic(), self._job.best_so_far
        is_shown = self._described and self._described.objective == self._figures["objective"]
        if best is not None and not is_shown and began >= self._next_description:
            described = Result(status="running")
            show_solution(described, *best)
            draw(described, *best)
            self._described = described
            pause = (time.monotonic() - began) / REPORTING_SHARE
            self._next_description = began + min(pause, _LONGEST_PAUSE_SECONDS)


def _unwaited_seconds() -> float:
    return time.monotonic() - startup.waited_seconds()


def _gap(result: Result) -> float | None:
    """Return the gap of the solution that is shown, which may be older than the engine's best."""
    if result.objective is None or result.bound is None:
        return None
    sign = 1 if result.sense == "min" else -1
    return relative_gap(sign * result.objective, sign * result.bound)
