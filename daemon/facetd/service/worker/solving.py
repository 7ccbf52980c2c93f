"""One job inside a worker: its log, its best-so-far and its result."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from facetd.api import Event, InputError
from facetd.registry import Registry
from facetd.run import write_result
from facetd.run.briefing import Briefing
from facetd.run.job import Job
from facetd.service.storage import files
from facetd.service.storage.cut_channel import FileCutChannel
from facetd.service.storage.logs import job_log, log_event
from facetd.service.tasks import checkpoints
from facetd.service.tasks.ending import Ending, conclude, summary_of
from facetd.service.tasks.identity import Snapshot
from facetd.service.tasks.messages import (
    Compiling,
    Disturbed,
    HelpWanted,
    Identity,
    Interim,
    ProgressReport,
    Pulse,
    Solve,
)
from facetd.service.watching.inbox import UNHASHED
from facetd.service.worker.borrowing import BorrowedClusterWorkers, LazyCluster, LentWorkers
from facetd.service.worker.heartbeat import Heartbeat
from facetd.strategy.builder import Strategy
from facetd.workers.best_so_far import REPORT_SECONDS, BestSoFar
from facetd.workers.parent import TaskControls
from facetd.workers.pool import WorkerPool, WorkerSource


class Attempt:
    """One attempt at a job. It ends solved, suspended, or disturbed by a change to its file."""

    def __init__(
        self,
        task: Solve,
        registry: Registry,
        controls: TaskControls,
        send: Callable[[Interim | Pulse | HelpWanted], None],
        cluster: LazyCluster | None,
    ) -> None:
        self._task = task
        self._send = send
        self._controls = controls
        self._cluster = cluster
        self._heartbeat = Heartbeat(task.settings, send)
        self._checkpoint: str | None = None
        self._path = task.workspace.instances / task.instance
        self._folder = task.workspace.scratch / task.run
        self._snapshot = Snapshot(task.workspace, task.texts)
        self._cut_channel = FileCutChannel(task.workspace, task.run)
        self._job = Job(
            registry,
            self._snapshot.library,
            strategy=self._snapshot.folder_strategy(task.instance),
            on_event=self._on_event,
            cancelled=self._cancelled,
            helpers=self._worker_pool,
            checkpoints=self._checkpoints,
            cut_channel=self._cut_channel if task.settings.has_page else None,
            default_memory=task.settings.local_memory,
        )
        self._job.result.warnings += self._snapshot.folder_warnings(task.instance)
        self._identity: Identity | None = None
        self._disturbed = False
        self._compiling = False
        self._best = BestSoFar(self._job)
        self._done = threading.Event()

    def run(self) -> Ending:
        with self._heartbeat.beating():
            return self._run()

    def _run(self) -> Ending:
        result = self._job.result
        reporter = threading.Thread(target=self._report, daemon=True)
        with job_log(self._folder) as self._log:
            self._log.info("started", instance=self._task.instance, run=self._task.run)
            reporter.start()
            with self._job.recording_errors():
                self._job.run(self._path, self._task.instance)
            self._heartbeat.end_search()
            self._done.set()
            self._cut_channel.close()
            reporter.join()
            identity = self._identify()
            if self._disturbed:
                return Disturbed()
            place = self._folder, self._log
            return conclude(
                result, identity, self._checkpoint, *place, self._controls, self._heartbeat.beat
            )

    def _cancelled(self) -> bool:
        self._heartbeat.beat()
        return self._controls.stop.is_set() or self._disturbed

    @contextlib.contextmanager
    def _worker_pool(self, briefing: Briefing) -> Iterator[WorkerPool]:
        wanted = HelpWanted(self._job.result.problem)
        with contextlib.closing(LentWorkers(self._controls)) as lent:
            sources: list[WorkerSource] = [lent]
            if self._cluster is not None:
                sources.append(BorrowedClusterWorkers(self._cluster, self._controls))
            with WorkerPool(sources, briefing, on_demand=lambda: self._send(wanted)) as pool:
                yield pool

    def _checkpoints(self, strategy: Strategy) -> checkpoints.CheckpointFile:
        task, result, limits = self._task, self._job.result, strategy.pipeline.limits
        self._heartbeat.begin_search(limits.time, limits.memory)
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
        """Return the run's identity. The first call, after reading, fixes it for good."""
        if self._identity is None:
            task, problem = self._task, self._job.result.problem
            self._identity = Identity(
                draft=self._snapshot.identity(task.instance, task.content, None),
                resolved=self._snapshot.identity(task.instance, task.content, problem),
            )
            self._disturbed |= files.signature(self._path) != task.signature
        return self._identity

    def _on_event(self, event: Event) -> None:
        self._heartbeat.beat()
        if self._job.result.sense is not None:
            self._identify()
        self._compiling |= event.kind == "compiling"
        log_event(self._log, event)
        self._best.note(event)

    def _report(self) -> None:
        """Write the best-so-far at intervals. It has a thread, as the search may go silent."""
        announced = False
        while not self._done.wait(REPORT_SECONDS):
            if self._compiling and not announced:
                announced = True
                self._send(Compiling())
            if self._job.result.sense is None:
                continue
            identity = self._identify()
            result = self._best.result()
            with contextlib.suppress(OSError):
                if not self._disturbed:
                    write_result(result, self._folder)
                    self._send(ProgressReport(identity, summary_of(result)))
