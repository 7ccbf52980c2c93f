"""One job inside a worker: its log, its best-so-far and its result."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from facetd import startup
from facetd.api import Event, InputError
from facetd.engine.objective import relative_gap
from facetd.engine.parallel.crew import Crew
from facetd.registry import Registry
from facetd.run import Result, write_result
from facetd.run.briefing import Briefing
from facetd.run.job import Job
from facetd.run.reporting import show_solution
from facetd.run.result import FIGURES, FIXED_AT_START
from facetd.service import checkpoints, files
from facetd.service.borrowing import BorrowingCrew, Lender
from facetd.service.desk import FileDesk
from facetd.service.ending import Ending, conclude, summary_of
from facetd.service.heart import Heart
from facetd.service.identity import Snapshot
from facetd.service.inbox import UNHASHED
from facetd.service.links import LinkedCrew
from facetd.service.logs import job_log
from facetd.service.messages import (
    Compiling,
    Disturbed,
    HelpWanted,
    Identity,
    Interim,
    Progress,
    Pulse,
    Solve,
)
from facetd.service.orders import Orders
from facetd.strategy.builder import Strategy

REPORT_SECONDS = 1.0


class Attempt:
    def __init__(
        self,
        task: Solve,
        registry: Registry,
        orders: Orders,
        send: Callable[[Interim | Pulse | HelpWanted], None],
        lender: Lender | None,
    ) -> None:
        self._task = task
        self._send = send
        self._orders = orders
        self._lender = lender
        self._heart = Heart(task.settings, send)
        self._checkpoint: str | None = None
        self._path = task.workspace.instances / task.instance
        self._folder = task.workspace.scratch / task.run
        self._snapshot = Snapshot(task.workspace, task.texts)
        self._desk = FileDesk(task.workspace, task.run)
        self._job = Job(
            registry,
            self._snapshot.library,
            strategy=self._snapshot.folder_strategy(task.instance),
            on_event=self._on_event,
            cancelled=self._cancelled,
            crew=self._crew,
            checkpoints=self._checkpoints,
            desk=self._desk if task.settings.has_page else None,
            default_memory=task.settings.memory,
        )
        self._identity: Identity | None = None
        self._disturbed = False
        self._compiling = False
        self._figures: dict[str, Any] = {}
        self._warnings: tuple[str, ...] = ()
        self._engine_clock = 0.0, _unwaited_seconds()
        """The run's seconds at its last event, which count those before a resume, and when."""
        self._described: Result | None = None
        self._next_description = time.monotonic() + REPORT_SECONDS / 2
        self._done = threading.Event()

    def run(self) -> Ending:
        with self._heart.beating():
            return self._run()

    def _run(self) -> Ending:
        result = self._job.result
        reporter = threading.Thread(target=self._report, daemon=True)
        with job_log(self._folder) as self._log:
            self._log.info("started", instance=self._task.instance, run=self._task.run)
            reporter.start()
            with self._job.recording_errors():
                self._job.run(self._path, self._task.instance)
            self._heart.end_search()
            self._done.set()
            self._desk.close()
            reporter.join()
            identity = self._identify()
            if self._disturbed:
                return Disturbed()
            place = self._folder, self._log
            return conclude(
                result, identity, self._checkpoint, *place, self._orders, self._heart.beat
            )

    def _cancelled(self) -> bool:
        self._heart.beat()
        return self._orders.stop.is_set() or self._disturbed

    @contextlib.contextmanager
    def _crew(self, briefing: Briefing) -> Iterator[Crew]:
        wanted = HelpWanted(self._job.result.problem, briefing.strategy, briefing.versions)
        with contextlib.closing(LinkedCrew(self._orders.lines, lambda: self._send(wanted))) as own:
            if self._lender is None:
                yield own
            else:
                crew = BorrowingCrew(own, self._lender, briefing, self._orders)
                with contextlib.closing(crew):
                    yield crew

    def _checkpoints(self, strategy: Strategy) -> checkpoints.CheckpointFile:
        task, result, limits = self._task, self._job.result, strategy.pipeline.limits
        self._heart.begin_search(limits.time, limits.memory)
        file = checkpoints.file_of(task, self._snapshot, result.problem)
        self._identify()
        # The tree of one instance must never be taken for that of another.
        is_same = result.input_sha256 == task.content or task.content.startswith(UNHASHED)
        if not is_same or files.signature(self._path) != task.signature:
            self._disturbed = True
            raise InputError("the file changed while it was read")
        if task.afresh:
            checkpoints.remove(file.path)
        self._checkpoint = file.path.name
        return file

    def _identify(self) -> Identity:
        """Called once the input has been read, after which a change to it cannot mix in."""
        if self._identity is None:
            task, problem = self._task, self._job.result.problem
            self._identity = Identity(
                draft=self._snapshot.identity(task.instance, task.content, None),
                resolved=self._snapshot.identity(task.instance, task.content, problem),
            )
            self._disturbed |= files.signature(self._path) != task.signature
        return self._identity

    def _on_event(self, event: Event) -> None:
        self._heart.beat()
        if self._job.result.sense is not None:
            self._identify()
        self._compiling |= event.kind == "compiling"
        self._figures = self._figures | {k: event.data[k] for k in FIGURES if k in event.data}
        if "seconds" in event.data:
            self._engine_clock = event.data["seconds"], _unwaited_seconds()
        write = self._log.warning if event.kind == "warning" else self._log.info
        write(event.kind, **event.data)
        if event.kind == "warning":  # A best-so-far's bound may rest on an unchecked cut.
            self._warnings += (event.data["message"],)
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
        announced = False
        while not self._done.wait(REPORT_SECONDS):
            if self._compiling and not announced:
                announced = True
                self._send(Compiling())
            if self._job.result.sense is None:
                continue
            identity = self._identify()
            known = self._job.result
            result = Result(
                **known.model_dump(include=FIXED_AT_START), **self._figures, status="running"
            )
            result.warnings = list(dict.fromkeys([*result.warnings, *self._warnings]))
            if (described := self._described) is not None:
                result.solution, result.files = described.solution, dict(described.files)
                result.objective = described.objective
                result.gap = _gap(result)
            result.seconds.read = known.seconds.read
            seconds, noted_at = self._engine_clock
            result.seconds.solve = round(seconds + _unwaited_seconds() - noted_at, 3)
            with contextlib.suppress(OSError):
                if not self._disturbed:
                    write_result(result, self._folder)
                    self._send(Progress(identity, summary_of(result)))


def _unwaited_seconds() -> float:
    return time.monotonic() - startup.waited_seconds()


def _gap(result: Result) -> float | None:
    """Of the solution that is shown, which may be older than the engine's best."""
    if result.objective is None or result.bound is None:
        return None
    sign = 1 if result.sense == "min" else -1
    return relative_gap(sign * result.objective, sign * result.bound)
