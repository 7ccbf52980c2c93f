"""Shares the machine's cores among the jobs.

Long jobs take turns, in the order of the queue. While they hold every core, one more worker gives
the newest job a short trial, so a short job neither waits for a long one nor interrupts it. Cores
that no job wants go to the running jobs as helpers.
"""

import time
from collections import Counter

from facetd.service.scheduling.pool import DaemonPool
from facetd.service.scheduling.process import Worker
from facetd.service.storage.waits import wait_of_run
from facetd.service.store import JobRecord, Store
from facetd.service.tasks.messages import Help, Solve
from facetd.service.tasks.settings import Settings

_TRIAL_SHARE = 1 / 6
"""The share of a turn that a trial lasts. A job that takes longer counts as long."""
_LEAST_TURN_SHARE = 0.1
"""A job's next turn is at least this share of its last, as a large tree is slow to save."""
_COLD_HELP_SECONDS = 2.0
"""A job must have run this long to get a helper that has yet to load its kernels."""
_RECALL_SECONDS = 3.0


def next_turn(job: JobRecord, settings: Settings, worked: float, nodes: int) -> float:
    """Return the length of a job's next turn. It doubles if the last did not finish a node."""
    turn = max(job.turn, settings.turn, _LEAST_TURN_SHARE * worked)
    return turn if nodes > job.nodes + 1 or worked < job.turn else max(turn, 2 * worked)


class Sharing:
    def __init__(self, settings: Settings, store: Store, pool: DaemonPool) -> None:
        self._settings = settings
        self._store = store
        self._pool = pool

    def next_job(self) -> JobRecord | None:
        """The job that may start as soon as the pool has a worker for it."""
        busy = self._busy_instances()
        if not self.is_full():
            return self._store.next_queued(busy)
        active = self._active()
        if len(active) <= self._settings.workers and all(self._is_long(*pair) for pair in active):
            return self._store.newest_untried(busy)
        return None

    def next_for_cluster(self, excluded: list[str]) -> JobRecord | None:
        if self.is_full():
            return self._store.next_queued([*self._busy_instances(), *excluded])
        return None

    def is_full(self) -> bool:
        """Whether every core here has a job."""
        return len(self._pool.solving()) >= self._settings.workers

    def recall_helper(self) -> None:
        """Take a helper back from the job that has the most, to free a core for another job."""
        helping = self._pool.helping()
        if helping and not any(worker.stopping for worker, _ in helping):
            counts = Counter(task.run for _, task in helping)
            max(helping, key=lambda pair: counts[pair[1].run])[0].stop(_RECALL_SECONDS)

    def rotate(self) -> None:
        """Suspend a job if its turn is over and another has a claim, or if its trial is over."""
        active, size = self._active(), self._settings.workers
        if len(active) < size:
            return
        turn = self._settings.turn
        over = [worker for worker, task in active if worker.worked >= max(task.turn, turn)]
        longest = max(over, key=lambda worker: worker.worked, default=None)
        if len(active) > size:
            if all(self._is_long(*pair) for pair in active):
                (longest or max((w for w, _ in active), key=lambda w: w.started_at)).suspend()
        elif longest:
            job = self._store.next_queued(self._busy_instances())
            if job and (job.turn or time.time() - job.queued_at > turn):
                longest.suspend()

    def lend(self, *, spare: bool) -> None:
        """Dismiss the helpers of jobs that have ended. With `spare`, put idle workers to use."""
        jobs = {task.run: (worker, task) for worker, task in self._active() if worker.wanted}
        for worker, _ in jobs.values() if self._pool.remote else ():
            worker.let_borrow(spare and worker.worked >= _COLD_HELP_SECONDS)
        counts = Counter(dict.fromkeys(jobs, 0))
        for worker, task in self._pool.helping():
            if task.run not in jobs:
                worker.stop(_RECALL_SECONDS)
            elif not worker.stopping:
                counts[task.run] += 1
        while spare and (takers := [run for run in jobs if jobs[run][0].takes_help]):
            run = min(takers, key=counts.__getitem__)
            if self._pool.busy() >= self._settings.workers:
                if max(counts.values()) > counts[run] + 1:
                    self.recall_helper()
                return
            worker = jobs[run][0]
            assert worker.wanted is not None
            problem = worker.wanted.problem
            helper = self._pool.take()
            if not helper or (problem not in helper.warmed and worker.worked < _COLD_HELP_SECONDS):
                return
            helper.assist(worker, Help(self._settings, run))
            counts[run] += 1

    def _busy_instances(self) -> list[str]:
        """Return the instances being solved, whose next runs must wait for their checkpoints."""
        return [task.instance for _, task in self._pool.runs()]

    def _active(self) -> list[tuple[Worker, Solve]]:
        return [(worker, task) for worker, task in self._pool.solving() if not worker.stopping]

    def _is_long(self, worker: Worker, task: Solve) -> bool:
        if task.turn or worker.worked >= _TRIAL_SHARE * self._settings.turn:
            return True
        return wait_of_run(task.workspace, task.run) is not None
