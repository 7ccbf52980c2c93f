"""One job inside a worker: its log, its best-so-far and its result."""

import contextlib
import threading
import time
from collections.abc import Callable
from typing import Any

from facetd.api import Event
from facetd.registry import Registry
from facetd.run import Result, write_result
from facetd.run.job import Job, show_solution
from facetd.service import files
from facetd.service.identity import Snapshot
from facetd.service.logs import job_log
from facetd.service.messages import Compiling, Disturbed, Identity, Interim, Progress, Solve, Solved
from facetd.service.store import Summary

REPORT_SECONDS = 1.0
_SHOWN = ("objective", "bound", "gap", "nodes")
_FIXED_AT_START = {"instance", "problem", "strategy", "sense", "warnings", "input_sha256"}


class Attempt:
    def __init__(
        self,
        task: Solve,
        registry: Registry,
        stop: threading.Event,
        send: Callable[[Interim], None],
    ) -> None:
        self._task = task
        self._send = send
        self._path = task.workspace.instances / task.instance
        self._folder = task.workspace.scratch / task.run
        self._snapshot = Snapshot(task.workspace, task.texts)
        self._job = Job(
            registry,
            self._snapshot.library,
            strategy=self._snapshot.folder_strategy(task.instance),
            on_event=self._on_event,
            cancelled=lambda: stop.is_set() or self._disturbed,
        )
        self._identity: Identity | None = None
        self._disturbed = False
        self._compiling = False
        self._figures: dict[str, Any] = {}
        self._described: Result | None = None
        self._next_description = time.monotonic() + REPORT_SECONDS / 2
        self._done = threading.Event()

    def run(self) -> Solved | Disturbed:
        result = self._job.result
        reporter = threading.Thread(target=self._report, daemon=True)
        with job_log(self._folder) as self._log:
            self._log.info("started", instance=self._task.instance, run=self._task.run)
            reporter.start()
            with self._job.recording_errors():
                self._job.run(self._path, self._task.instance)
            self._done.set()
            reporter.join()
            identity = self._identify()
            if self._disturbed:
                return Disturbed()
            summary = _summary(result)
            if result.error:
                self._log.error("finished", **vars(summary), traceback=result.traceback)
            else:
                self._log.info("finished", **vars(summary))
        write_result(result, self._folder)
        return Solved(identity, summary)

    def _identify(self) -> Identity:
        """Called once the input has been read, after which a change to it cannot mix in."""
        if self._identity is None:
            task, problem = self._task, self._job.result.problem
            self._identity = Identity(
                draft=self._snapshot.identity(task.instance, task.content, None),
                resolved=self._snapshot.identity(task.instance, task.content, problem),
            )
            self._disturbed = files.signature(self._path) != task.signature
        return self._identity

    def _on_event(self, event: Event) -> None:
        if self._job.result.sense is not None:
            self._identify()
        self._compiling |= event.kind == "compiling"
        self._figures = self._figures | {k: event.data[k] for k in _SHOWN if k in event.data}
        write = self._log.warning if event.kind == "warning" else self._log.info
        write(event.kind, **event.data)
        if event.kind == "progress":
            self._describe_best()

    def _describe_best(self) -> None:
        """In the solving thread, as a model need not be thread-safe, and in 2% of its time."""
        began, best = time.monotonic(), self._job.best_so_far
        is_shown = self._described and self._described.objective == self._figures["objective"]
        if best is not None and not is_shown and began >= self._next_description:
            described = Result(status="running")
            show_solution(described, *best)
            self._described = described
            self._next_description = began + min(50 * (time.monotonic() - began), 30)

    def _report(self) -> None:
        """A thread of its own, since the last improvement may be followed by a long silence."""
        began, announced = time.monotonic(), False
        while not self._done.wait(REPORT_SECONDS):
            if self._compiling and not announced:
                announced = True
                self._send(Compiling())
            if self._job.result.sense is None:
                continue
            identity = self._identify()
            known = self._job.result
            result = Result(
                **known.model_dump(include=_FIXED_AT_START), **self._figures, status="running"
            )
            if (described := self._described) is not None:
                result.solution, result.files = described.solution, dict(described.files)
                result.objective = described.objective
            result.seconds.read = known.seconds.read
            result.seconds.solve = round(time.monotonic() - began - known.seconds.read, 3)
            with contextlib.suppress(OSError):
                if not self._disturbed:
                    write_result(result, self._folder)
                    self._send(Progress(identity, _summary(result)))


def _summary(result: Result) -> Summary:
    shared = result.model_dump(include=Summary.__dataclass_fields__.keys() - {"seconds"})
    return Summary(**shared, seconds=round(result.seconds.read + result.seconds.solve, 3))
