"""Turns arrivals into jobs, hands jobs to workers, and takes in what the workers say."""

import time

import structlog

from facetd.service.scheduling.pool import DaemonPool
from facetd.service.scheduling.sharing import Sharing, next_turn
from facetd.service.storage.jobs import Jobs
from facetd.service.store import NEW_WORK, REPEAT_WORK, JobRecord, RunRecord, Store, Summary
from facetd.service.tasks import checkpoints, messages
from facetd.service.tasks.messages import Identity, Solve
from facetd.service.tasks.settings import Settings
from facetd.service.watching.configuration import Configuration
from facetd.service.watching.inbox import Inbox
from facetd.service.workspace import Workspace
from facetd.workers.messages import Lost

_STOP_SECONDS = 5.0

log = structlog.get_logger()


class Scheduler:
    def __init__(
        self, workspace: Workspace, settings: Settings, store: Store, pool: DaemonPool
    ) -> None:
        self._settings = settings
        self._sharing = Sharing(settings, store, pool)
        self._closing = False
        self._workspace = workspace
        self._store = store
        self._pool = pool
        self.jobs = Jobs(workspace, store)
        self.jobs.recover(pool.live_runs())
        self.configuration = Configuration(workspace, store)
        known = {job.instance: job.signature for job in store.jobs()}
        self.inbox = Inbox(workspace.instances, known)
        for job in store.jobs("settling"):
            self.inbox.revisit(job.instance)

    def step(self) -> None:
        """Do all that can be done now."""
        self.take_replies()
        if check := self.configuration.poll():
            self._pool.check(check, self.configuration.plugins)
        self.jobs.serve_requests()
        if self.configuration.is_current:
            self._admit()
            self._dispatch()
        self._stop_unwanted()
        self._sharing.rotate()
        self._sharing.lend(spare=self.is_idle())

    def take_replies(self) -> None:
        """A reply stays in line until it has been stored, so a full disk does not lose it."""
        self._pool.listen()
        while self._pool.replies:
            task, reply, worked = self._pool.replies[0]
            if isinstance(task, Solve):
                self._on_reply(task, reply, worked)
            elif isinstance(reply, messages.Checked | Lost):
                is_first = not self.configuration.environment
                self.configuration.adopt(reply)
                self._plan_all()
                if is_first:
                    log.info("ready")
            self._pool.replies.popleft()

    def suspend_all(self) -> None:
        """Tell every running job to save a checkpoint and stop, as the daemon is about to."""
        self._closing = True
        for worker, _ in self._pool.runs():
            worker.stop(self._settings.stop_timeout, for_now=True)

    def prune_checkpoints(self) -> None:
        """Remove unwanted checkpoints. While a file is arriving, any of them may be its own."""
        moving = self.inbox.expects_more() or not self.configuration.is_current
        checkpoints.prune(
            self._workspace.checkpoints,
            self._settings.checkpoint_space,
            lambda content: moving or self._store.has_content(content),
        )

    def is_idle(self) -> bool:
        """Whether no job is waiting for a worker."""
        return self.configuration.is_current and self._store.next_queued() is None

    def is_finished(self) -> bool:
        return self.is_idle() and not self._pool.runs() and not self.inbox.expects_more()

    def _admit(self) -> None:
        for instance in self.inbox.departures():
            self.jobs.forget(instance)
        for arrival in self.inbox.arrivals():
            job = self._store.job(arrival.instance) or JobRecord(instance=arrival.instance)
            job.signature, job.content = arrival.signature, arrival.content
            self._plan(job, NEW_WORK)

    def _plan_all(self) -> None:
        for job in self._store.jobs():
            self.inbox.look(job.instance)
            if job.state != "settling" and self.inbox.is_settled(job.instance):
                self._plan(job, REPEAT_WORK)

    def _plan(self, job: JobRecord, priority: int) -> None:
        self.jobs.plan(job, self._identity(job), self.configuration.environment, priority)

    def _identity(self, job: JobRecord) -> str:
        snapshot = self.configuration.snapshot
        draft = snapshot.identity(job.instance, job.content, None)
        problem = self._store.detected(draft)
        return snapshot.identity(job.instance, job.content, problem) if problem else draft

    def _dispatch(self) -> None:
        self._dispatch_to_cluster()
        while job := self._sharing.next_job():
            if not self._confirm_or_hold(job):
                continue
            if self._pool.helping() and self._pool.busy() >= self._settings.workers:
                self._sharing.recall_helper()
                return
            if worker := self._pool.take(extra=self._sharing.is_full()):
                worker.start(self._begin(job))
                self._dispatch_to_cluster()
            else:
                self._pool.interrupt_warming()
                return

    def _dispatch_to_cluster(self) -> None:
        remote = self._pool.remote
        left_here: list[str] = []
        while remote and remote.has_room() and (job := self._sharing.next_for_cluster(left_here)):
            if not self._confirm_or_hold(job):
                continue
            if remote.takes(self._workspace.instances / job.instance):
                remote.start(self._begin(job, where="cluster"), self.configuration.problems)
            else:
                left_here.append(job.instance)

    def _confirm_or_hold(self, job: JobRecord) -> bool:
        """Return True if the job's file is unchanged. Otherwise hold the job back."""
        self.inbox.look(job.instance)
        if not (settled := self.inbox.is_settled(job.instance)):
            self._hold(job)
        return settled

    def _begin(self, job: JobRecord, where: str | None = None) -> Solve:
        configuration, afresh = self.configuration, job.afresh
        run = self.jobs.start(job, configuration.environment)
        log.info("continued" if job.turn else "started", instance=job.instance, on=where)
        return Solve(
            workspace=self._workspace,
            settings=self._settings,
            texts=configuration.snapshot.texts,
            environment=job.environment,
            run=run,
            instance=job.instance,
            signature=job.signature,
            content=job.content,
            added_plugins=configuration.added_plugins,
            turn=job.turn,
            afresh=afresh,
        )

    def _hold(self, job: JobRecord, seconds: float = 0.0) -> None:
        """Let the job's file arrive again, and decide then."""
        job.state = "settling"
        job.set_figures(Summary())
        self._store.save(job)
        self.inbox.revisit(job.instance, seconds)

    def _stop_unwanted(self) -> None:
        for worker, task in self._pool.runs():
            job = self._job_of(task)
            if job is None or job.state == "cancelling":
                worker.stop(_STOP_SECONDS)

    def _job_of(self, task: Solve) -> JobRecord | None:
        """The task's job, unless that has gone or moved on to another run."""
        job = self._store.job(task.instance)
        return job if job and job.run == task.run else None

    def _on_reply(self, task: Solve, reply: messages.WorkerReply, worked: float) -> None:
        job = self._job_of(task)
        if isinstance(reply, messages.Compiling):
            log.info("compiling kernels, which happens only once", instance=task.instance)
        elif isinstance(reply, messages.ProgressReport):
            if job:
                self._on_progress(job, task, reply)
        elif isinstance(reply, messages.Solved):
            self._on_solved(job, task, reply)
            if reply.spent_checkpoint:
                checkpoints.remove(self._workspace.checkpoints / reply.spent_checkpoint)
        elif job and isinstance(reply, messages.Suspended):
            self._on_suspended(job, task, reply, worked)
        elif job and job.state == "cancelling":
            self.jobs.give_up(job, "cancelled")
        elif job and isinstance(reply, Lost) and not self._closing:
            self._on_crash(job, task, reply.how)
        else:
            self.jobs.discard(task.run)
            if job and self._closing:
                self.jobs.put_back(job)
            elif job:
                self._hold(job)

    def _on_suspended(
        self, job: JobRecord, task: Solve, reply: messages.Suspended, worked: float
    ) -> None:
        cancelling = job.state == "cancelling"
        self._on_progress(job, task, reply.progress)
        self.jobs.discard(task.run)
        if job.run == task.run:
            self.jobs.suspend(job, next_turn(job, self._settings, worked, reply.nodes), reply.nodes)
            if cancelling:
                self.jobs.give_up(job, "cancelled")

    def _on_progress(self, job: JobRecord, task: Solve, reply: messages.ProgressReport) -> None:
        self._note_problem(reply.identity, reply.summary)
        is_first = job.status is None
        job.identity = reply.identity.resolved
        job.set_figures(reply.summary)
        self._store.save(job)
        if self.inbox.is_settled(job.instance):
            self.jobs.publish(self._workspace.scratch / task.run, job.instance)
            if is_first:  # The default strategy of its problem may have been edited meanwhile.
                self._plan(job, job.priority)

    def _on_solved(self, job: JobRecord | None, task: Solve, reply: messages.Solved) -> None:
        cancelled = reply.summary.status == "cancelled"
        if job is None and cancelled:
            self.jobs.discard(task.run)
            return
        self._note_problem(reply.identity, reply.summary)
        run = RunRecord(
            id=task.run,
            instance=task.instance,
            content=task.content,
            identity=reply.identity.resolved,
            environment=task.environment,
            finished_at=time.time(),
            **vars(reply.summary),
        )
        self.jobs.record(run)
        if job is None:
            return
        job.identity = run.identity
        self.inbox.look(job.instance)
        # An error in a file that was written a moment ago may only mean that more is to come.
        doubt = self.inbox.seconds_in_doubt(job.instance) if run.error else 0.0
        stands = (
            self.inbox.is_settled(job.instance)
            and self._identity(job) == run.identity
            and not (run.error and run.environment != self.configuration.environment)
        )
        if cancelled or (stands and not doubt):
            self.jobs.show(job, run)
        else:
            self._hold(job, doubt)

    def _on_crash(self, job: JobRecord, task: Solve, how: str) -> None:
        job.crashes += 1
        if job.crashes < self._settings.attempts:
            log.warning(f"the worker {how}: trying again", instance=job.instance)
            self.jobs.discard(task.run)
            self.jobs.put_back(job)
        else:
            remedy = "A plugin may be at fault, or memory short. To run it again: facetd retry"
            error = f"the worker {how}, on the last of {job.crashes} attempts. {remedy}"
            self.jobs.give_up(job, "error", error)
            self._plan(job, REPEAT_WORK)

    def _note_problem(self, identity: Identity, summary: Summary) -> None:
        if summary.problem:
            self._store.note_detection(identity.draft, summary.problem)
