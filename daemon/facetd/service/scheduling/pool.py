"""The daemon's worker processes: it starts them, warms them up and replaces them.

A compilation cannot be interrupted, so it is left to one extra process of low priority that takes
no jobs. A worker warms up for a problem only afterwards, when all it has to do is load the kernels.
"""

from collections import deque
from typing import TYPE_CHECKING

import structlog

from facetd.service.scheduling.process import Worker
from facetd.service.tasks.messages import (
    Check,
    Help,
    Helped,
    Interim,
    Solve,
    Solved,
    Texts,
    Warm,
    Warmed,
    WorkerReply,
)
from facetd.service.workspace import Workspace
from facetd.workers.messages import Lost

if TYPE_CHECKING:
    from facetd.service.scheduling.remote import Remote, RemoteJob

CHECK_SECONDS = 120.0
_WARMING_GRACE_SECONDS = 2.0
_EXTRA_WORKERS = 2
"""Workers beyond `--workers`: one for a new job's trial, and one for a job that is slow to stop."""

log = structlog.get_logger()


class DaemonPool:
    """All the workers of a daemon. A `WorkerPool` holds only the helpers of one search."""

    def __init__(self, workspace: Workspace, size: int, remote: "Remote | None") -> None:
        self.remote = remote
        self.size = size
        self._workspace = workspace
        self._workers: list[Worker] = []
        self._plugins = ""
        self._compiled: set[str | None] = {None}
        self._fatal: set[str | None] = set()
        """Problems whose warming up ends the process."""
        self._warm = False
        self.replies: deque[tuple[Solve | Check, WorkerReply, float]] = deque()
        """The replies that have not been handled, each with its task and the seconds worked."""

    def descriptors(self) -> list[int]:
        """Return the file descriptors that become readable when a worker has sent something."""
        return [worker.channel.fileno() for worker in self._workers]

    def solving(self) -> list[tuple[Worker, Solve]]:
        return [(w, w.task) for w in self._workers if isinstance(w.task, Solve)]

    def runs(self) -> "list[tuple[Worker | RemoteJob, Solve]]":
        """Return the jobs that are being solved, here and on the cluster."""
        return [*self.solving(), *((j, j.task) for j in (self.remote.jobs if self.remote else ()))]

    def helping(self) -> list[tuple[Worker, Help]]:
        return [(w, w.task) for w in self._workers if isinstance(w.task, Help)]

    def busy(self) -> int:
        return sum(isinstance(worker.task, Solve | Help) for worker in self._workers)

    def live_runs(self) -> set[str]:
        tasks = [task for _, task in self.runs()] + [task for task, _, _ in self.replies]
        return {task.run for task in tasks if isinstance(task, Solve)}

    def check(self, task: Check, plugins: str) -> None:
        """Start a check at once, in an extra process if need be, on the plugins as they are."""
        if plugins != self._plugins:
            self._plugins = plugins
            self._fatal.clear()
            for worker in self._workers:
                worker.outdated = True
            self._retire()
        (self.take() or self._spawn(background=True)).start(task, CHECK_SECONDS)

    def take(self, *, extra: bool = False) -> Worker | None:
        """Return the idle worker with the most kernels loaded, or start one if there is room."""
        regular = self._regular()
        if idle := [worker for worker in regular if worker.task is None]:
            return max(idle, key=lambda worker: len(worker.warmed))
        return self._spawn() if len(regular) < self.size + extra * _EXTRA_WORKERS else None

    def interrupt_warming(self) -> None:
        for worker in self._regular():
            if worker.is_warming:
                worker.stop(_WARMING_GRACE_SECONDS)

    def warm_up(self, problems: list[str], texts: Texts) -> None:
        """Give idle workers their next step. Call it only while no job waits."""
        steps = [step for step in (None, *problems) if step not in self._fatal]
        if None not in steps:
            return
        while len(self._regular()) < self.size:
            self._spawn()
        for worker in self._regular():
            left = [step for step in steps if step in self._compiled - worker.warmed]
            if left and worker.task is None:
                worker.start(Warm(self._workspace, texts, left[0]))
        self._compile([step for step in steps if step not in self._compiled], texts)
        warm = all(worker.warmed.issuperset(steps) for worker in self._regular())
        if warm and not self._warm:
            log.info("warm", workers=self.size)
        self._warm = warm

    def listen(self) -> None:
        """Collect what workers have sent in `replies`. Warming up and helping are handled here."""
        for worker in list(self._workers):
            for task, reply in worker.replies():
                if isinstance(task, Warm):
                    self._on_warmed(worker, task.problem, reply)
                elif isinstance(task, Help):
                    self._on_helped(worker, task, reply)
                elif task is not None:
                    self._queue(task, reply, worker.worked)
                    if isinstance(reply, Solved) and reply.summary.status == "memory_limit":
                        worker.outdated = True
                elif isinstance(reply, Lost):
                    log.warning(f"an idle worker {reply.how}")
        for entry in self.remote.replies() if self.remote else ():
            self._queue(*entry)
        self._retire()

    def close(self) -> None:
        for worker in self._workers:
            worker.kill()
        self._workers.clear()
        if self.remote:
            self.remote.close()

    def _compile(self, problems: list[str | None], texts: Texts) -> None:
        extra = [worker for worker in self._workers if worker.background]
        if problems and not self.solving() and all(worker.task is None for worker in extra):
            worker = extra[0] if extra else self._spawn(background=True)
            worker.lower_priority()
            worker.start(Warm(self._workspace, texts, problems[0]))
            log.info("warming up", problem=problems[0])
        for worker in extra:
            if worker.task is None:
                worker.kill()
        self._retire()

    def _on_warmed(self, worker: Worker, problem: str | None, reply: WorkerReply) -> None:
        if isinstance(reply, Lost) and not worker.stopping:
            log.error(f"a worker {reply.how} while warming up", problem=problem)
            self._fatal.add(problem)
        elif isinstance(reply, Warmed) and reply.complete:
            if problem not in self._compiled:
                for failure in reply.failures:
                    log.warning(failure)
            self._compiled.add(problem)
            worker.warmed.add(problem)

    def _on_helped(self, worker: Worker, task: Help, reply: WorkerReply) -> None:
        if isinstance(reply, Helped) and reply.failure:
            log.warning(f"a helper failed: {reply.failure}")
        elif isinstance(reply, Lost) and not worker.stopping:
            log.warning(f"a helper {reply.how}: its nodes are searched again")
        else:
            return
        for owner, solve in self.solving():
            if solve.run == task.run:
                owner.pause_help()

    def _queue(self, task: Solve | Check, reply: WorkerReply, worked: float) -> None:
        """Queue a reply. Reports of progress are dropped if two of that task are waiting."""
        if not isinstance(reply, Interim) or sum(entry[0] is task for entry in self.replies) < 2:
            self.replies.append((task, reply, worked))

    def _regular(self) -> list[Worker]:
        return [worker for worker in self._workers if not worker.background]

    def _spawn(self, *, background: bool = False) -> Worker:
        self._workers.append(Worker(self._workspace.plugins, background=background))
        return self._workers[-1]

    def _retire(self) -> None:
        for worker in self._workers:
            if worker.outdated and (worker.task is None or worker.is_warming):
                worker.kill()
        self._workers = [worker for worker in self._workers if not worker.channel.closed]
