"""The life of a job: queued → running → done, and back whenever its identity changes."""

import os
import shutil
import time
import uuid
from collections.abc import Collection
from pathlib import Path

import structlog

from facetd.service.storage import results
from facetd.service.storage.logs import job_log
from facetd.service.store import NEW_WORK, UNSOLVED, JobRecord, RunRecord, Store, Summary
from facetd.service.workspace import Workspace

_AT_OWN_LIMIT = ("time_limit", "node_limit", "gap_reached")
"""A job with such a status is retried from the start: its checkpoint would stop at once."""

log = structlog.get_logger()


class Jobs:
    """Keeps the store, the history and `results/` in step. Only the lock's holder may use it."""

    def __init__(self, workspace: Workspace, store: Store) -> None:
        self._workspace = workspace
        self._store = store
        self._unwritable: set[str] = set()

    def recover(self, live: Collection[str] = ()) -> None:
        """Clear up after all runs but the `live` ones. Their jobs keep their places in line."""
        for folder in list(self._workspace.scratch.glob("*")):
            if folder.name not in live:
                self.discard(folder.name)
        for job in self._store.jobs("running"):
            if job.run not in live:
                self.put_back(job)
        for job in self._store.jobs("cancelling"):
            if job.run not in live:
                self.give_up(job, "cancelled")

    def plan(self, job: JobRecord, identity: str, environment: str, priority: int) -> None:
        """Leave a job as it is, restore its result from the history, or queue it."""
        failed = job.state == "done" and job.status == "error"
        may_work_now = failed and job.environment != environment
        if identity == job.identity and job.state != "settling" and not may_work_now:
            if job != self._store.job(job.instance):
                self._store.save(job)
            return
        if job.state in ("queued", "running"):
            priority = min(priority, job.priority)
        job.identity = identity
        if run := self._recall(job, environment):
            self.show(job, run, restored=run.id != job.run)
        else:
            self.enqueue(job, priority)

    def enqueue(self, job: JobRecord, priority: int, *, afresh: bool = False) -> None:
        job.priority, job.queued_at, job.crashes = priority, time.time(), 0
        job.turn, job.nodes, job.afresh = 0.0, 0, afresh
        results.withdraw_running(self._workspace.results / job.instance)
        self.put_back(job)
        log.info("queued", instance=job.instance)

    def put_back(self, job: JobRecord) -> None:
        job.state, job.run = "queued", None
        job.set_figures(Summary())
        self._store.save(job)

    def suspend(self, job: JobRecord, turn: float, nodes: int) -> None:
        """Send a job to the back of the queue. It keeps its figures."""
        job.state, job.run, job.turn, job.nodes = "queued", None, turn, nodes
        job.priority, job.queued_at = NEW_WORK, time.time()
        self._store.save(job)
        log.info("suspended", instance=job.instance, nodes=nodes)

    def start(self, job: JobRecord, environment: str) -> str:
        """Mark a job as running, and return the name of its new run."""
        job.state, job.environment, job.run = "running", environment, _new_run_name()
        job.afresh = False
        self._store.save(job)
        return job.run

    def record(self, run: RunRecord) -> None:
        """Move a finished run from scratch to the history. It can be repeated after a failure."""
        self._workspace.history.mkdir(parents=True, exist_ok=True)
        if (folder := self._workspace.scratch / run.id).exists():
            shutil.rmtree(self._workspace.history / run.id, ignore_errors=True)
            folder.rename(self._workspace.history / run.id)
        self._store.save(run)

    def discard(self, run: str) -> None:
        shutil.rmtree(self._workspace.scratch / run, ignore_errors=True)

    def show(self, job: JobRecord, run: RunRecord, *, restored: bool = False) -> None:
        self.publish(self._workspace.history / run.id, job.instance)
        job.state, job.run, job.environment = "done", run.id, run.environment
        job.set_figures(run)
        self._store.save(job)
        write = log.error if run.error else log.info
        write("restored" if restored else "finished", instance=job.instance, **run.figures())

    def publish(self, source: Path, instance: str) -> None:
        try:
            results.publish(source, self._workspace.results / instance, instance)
        except (OSError, ValueError) as error:
            if instance not in self._unwritable:
                log.error("cannot write the result", instance=instance, cause=str(error))
            self._unwritable.add(instance)
        else:
            self._unwritable.discard(instance)

    def give_up(self, job: JobRecord, status: str, error: str | None = None) -> None:
        """End a job that no worker has finished."""
        name = job.run if job.run and job.state != "settling" else _new_run_name()
        folder = self._workspace.scratch / name
        waited = status == "cancelled" and job.turn and job.state == "queued"
        kept = waited and results.write_cancelled(folder, self._workspace.results / job.instance)
        result = kept or results.write_unsolved(folder, job.instance, status, error)
        with job_log(folder) as own_log:
            (own_log.error if error else own_log.info)("finished", status=status, error=error)
        run = RunRecord(
            id=name,
            instance=job.instance,
            content=job.content,
            identity=job.identity,
            environment=job.environment,
            finished_at=time.time(),
            **{key: result[key] for key in Summary.__dataclass_fields__ if key != "seconds"},
        )
        self.record(run)
        self.show(job, run)

    def forget(self, instance: str) -> None:
        """Drop the job of a file that has gone. A finished result stays in `results/`."""
        self._store.forget(instance)
        results.withdraw_running(self._workspace.results / instance)

    def replace_lost_results(self) -> None:
        folder = self._workspace.results
        for instance in self._store.finished():
            there = os.path.exists(f"{folder}/{instance}/{results.RESULT_FILE}")  # noqa: PTH110
            if (not there or instance in self._unwritable) and (job := self._store.job(instance)):
                if job.run and results.read(self._workspace.history / job.run):
                    self.publish(self._workspace.history / job.run, instance)
                else:
                    self.enqueue(job, NEW_WORK)

    def serve_requests(self) -> None:
        """Act on `facetd cancel` and `facetd retry`."""
        for number, action, instance in self._store.requests():
            job = self._store.job(instance)
            if job is None:
                pass
            elif action == "retry":
                if job.state not in ("queued", "running"):
                    self.enqueue(job, NEW_WORK, afresh=job.status in _AT_OWN_LIMIT)
            elif job.state == "running":
                job.state = "cancelling"
                self._store.save(job)
            elif job.state in ("queued", "settling"):
                self.give_up(job, "cancelled")
            self._store.close_request(number)

    def _recall(self, job: JobRecord, environment: str) -> RunRecord | None:
        """Find an earlier run to use for the job. A failed one counts only if it is its own."""
        for run in self._store.runs(job.identity):
            own_failure = run.id == job.run and run.environment == environment
            usable = run.status not in UNSOLVED or own_failure
            if usable and results.read(self._workspace.history / run.id):
                return run
        return None


def _new_run_name() -> str:
    return f"{time.strftime('%Y%m%d-%H%M%S', time.gmtime())}-{uuid.uuid4().hex[:10]}"
