"""Whole jobs on a Dask cluster. A thread of the daemon stands in for the worker of each."""

import contextlib
import hashlib
import math
import os
import queue
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import structlog

from facetd.api import Event, InputError
from facetd.cluster import Order, connect
from facetd.registry import describe_exception
from facetd.run import Result, write_result
from facetd.service.storage import files
from facetd.service.storage.logs import job_log, log_event
from facetd.service.tasks import checkpoints
from facetd.service.tasks.ending import Ending, conclude, summary_of
from facetd.service.tasks.identity import Snapshot
from facetd.service.tasks.messages import (
    Disturbed,
    Identity,
    Interim,
    ProgressReport,
    Solve,
    WorkerReply,
)
from facetd.service.tasks.settings import SLOW_STEP_SECONDS
from facetd.workers.messages import Lost
from facetd.workers.parent import TaskControls

_RECONNECT_SECONDS = 5.0
_LARGEST_INSTANCE = 200e6
"""It passes through the daemon's memory, so a larger one is left to a worker here."""

log = structlog.get_logger()


class Remote:
    """The cluster, and the jobs that are on it. Raises `InputError` if it cannot be used."""

    def __init__(self, address: str, plugins: Path, wake: Callable[[], None]) -> None:
        self._connect = lambda: connect(address, plugins, warn=log.warning)
        self._wake = wake
        self._cluster = self._connect()
        self._closed = threading.Event()
        self.jobs: list[RemoteJob] = []
        threading.Thread(target=self._stay_connected, daemon=True).start()

    def has_room(self) -> bool:
        return len(self.jobs) < self._cluster.capacity()

    @staticmethod
    def takes(path: Path) -> bool:
        """Whether a file can go to the cluster. A large or unreadable one is solved here."""
        stamp, sidecar = files.stamp(path), files.sidecar_path(path)
        inputs = [path, sidecar] if files.stamp(sidecar) else [path]
        fits = stamp is not None and stamp.size <= _LARGEST_INSTANCE
        return fits and all(os.access(file, os.R_OK) for file in inputs)

    def start(self, task: Solve, problems: list[str]) -> None:
        self.jobs.append(RemoteJob(task, problems, self._cluster.run, self._wake))

    def replies(self) -> Iterator[tuple[Solve, WorkerReply, float]]:
        active = [job for job in self.jobs if not job.controls.stop.is_set()]
        if len(active) > self._cluster.capacity():  # It would wait for a worker that has gone.
            min(active, key=lambda job: job.heard_at).stop(math.inf, for_now=True)
        for job in list(self.jobs):
            for reply in job.replies():
                if not isinstance(reply, Interim):
                    self.jobs.remove(job)
                yield job.task, reply, 0.0

    def close(self) -> None:
        self._closed.set()
        for job in self.jobs:
            job.abandon()
        self.jobs.clear()
        self._cluster.close()

    def _stay_connected(self) -> None:
        while not self._closed.wait(_RECONNECT_SECONDS):
            if not self._cluster.is_connected:
                log.warning("the cluster's scheduler is lost: jobs run here until it is back")
                self._cluster.close()
            while not (self._cluster.is_connected or self._closed.wait(_RECONNECT_SECONDS)):
                with contextlib.suppress(InputError):
                    self._cluster = self._connect()
                    log.info("connected to the cluster again")


class RemoteJob:
    """Runs one job on the cluster from a thread, and is that job's `CheckpointStore`.

    The name of the checkpoint's file is known only once the problem has been detected.
    """

    def __init__(
        self, task: Solve, problems: list[str], run: Callable[..., Result], wake: Callable[[], None]
    ) -> None:
        self.task = task
        self.controls = TaskControls()
        self.interval = task.settings.checkpoint_interval
        self.heard_at = time.monotonic()
        self._problems, self._run, self._wake = problems, run, wake
        self._path = task.workspace.instances / task.instance
        self._folder = task.workspace.scratch / task.run
        self._patience = SLOW_STEP_SECONDS
        self._deadline = math.inf
        self._abandoned = False
        self._replies: queue.SimpleQueue[WorkerReply] = queue.SimpleQueue()
        self._identities: dict[str | None, Identity] = {}
        self._files: dict[str | None, checkpoints.CheckpointFile] = {}
        self._file: checkpoints.CheckpointFile | None = None
        self._unsaved: bytes | None = None
        threading.Thread(target=self._work, daemon=True).start()

    def stop(self, grace: float, *, for_now: bool = False) -> None:
        self._deadline = min(self._deadline, time.monotonic() + grace)
        if not self.controls.stop.is_set():
            self.controls.for_now = for_now
            self.controls.stop.set()

    def abandon(self) -> None:
        self._abandoned = True
        self.controls.stop.set()

    def replies(self) -> Iterator[WorkerReply]:
        while not self._replies.empty():
            yield (reply := self._replies.get())
            if not isinstance(reply, Interim):
                return
        if time.monotonic() > min(self._deadline, self.heard_at + self._patience):
            self.abandon()
            yield Lost(f"on the cluster gave no sign of life for {self._silence():.0f} s")

    def load(self) -> bytes | None:
        for file in self._files.values():
            if self.task.afresh:
                checkpoints.remove(file.path)
            elif (data := file.load()) is not None:
                self._file = file
                return data
        return None

    def save(self, data: bytes) -> None:
        self._unsaved = data if self._file is None else None
        if self._file is not None:
            self._file.save(data)

    def set_aside(self) -> None:
        if self._file is not None:
            self._file.set_aside()

    def _silence(self) -> float:
        return time.monotonic() - self.heard_at

    def _work(self) -> None:
        try:
            self._send(self._solve())
        except ConnectionError:
            self._send(Disturbed())
        except Exception as error:
            self._send(Lost(f"on the cluster failed: {describe_exception(error)}"))

    def _solve(self) -> Ending:
        if (order := self._order()) is None:
            return Disturbed()
        with job_log(self._folder) as self._log:
            self._log.info("started", instance=order.name, run=self.task.run, cluster=True)
            result = self._run(
                order,
                on_event=self._on_event,
                on_progress=self._on_progress,
                cancelled=self.controls.stop.is_set,
                checkpoints=self,
            )
            if self._abandoned:
                return Disturbed()
            identity = self._identify(result)
            name = self._file.path.name if self._file else None
            return conclude(result, identity, name, self._folder, self._log, self.controls)

    def _order(self) -> Order | None:
        """Read all that the job depends on now, for each problem that it may turn out to be."""
        task, sidecar = self.task, files.sidecar_path(self._path)
        snapshot = Snapshot(task.workspace, task.texts)
        draft = snapshot.identity(task.instance, task.content, None)
        for problem in (None, *self._problems):
            resolved = snapshot.identity(task.instance, task.content, problem)
            self._identities[problem] = Identity(draft, resolved)
            if problem is not None:
                self._files[problem] = checkpoints.file_of(task, snapshot, problem)
        strategy = snapshot.folder_strategy(task.instance)
        try:
            sidecar_data = sidecar.read_bytes() if files.stamp(sidecar) else None
            data = self._path.read_bytes()
        except FileNotFoundError:
            return None
        # A coarse clock can hide a change from the stamp, and results are filed under the hash.
        is_same = hashlib.sha256(data).hexdigest() == task.content
        if not is_same or files.signature(self._path) != task.signature:
            return None
        return Order(task.instance, data, sidecar_data, task.texts, strategy, task.settings.memory)

    def _identify(self, result: Result) -> Identity:
        self._file = self._files.get(result.problem, self._file)
        if self._unsaved is not None:
            with contextlib.suppress(OSError):
                self.save(self._unsaved)
        return self._identities.get(result.problem, self._identities[None])

    def _on_event(self, event: Event) -> None:
        self.heard_at, self._patience = time.monotonic(), self.task.settings.hang_timeout
        if event.kind in ("compiling", "warning"):  # A lost worker's successor starts cold.
            self._patience = max(self._patience, SLOW_STEP_SECONDS)
        log_event(self._log, event)

    def _on_progress(self, result: Result) -> None:
        with contextlib.suppress(OSError):
            if not self._abandoned:
                identity = self._identify(result)
                write_result(result, self._folder)
                self._send(ProgressReport(identity, summary_of(result)))

    def _send(self, reply: WorkerReply) -> None:
        self._replies.put(reply)
        self._wake()
