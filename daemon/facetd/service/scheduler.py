"""Turns arrivals into jobs, hands jobs to workers, and takes in what the workers say."""

import time

import structlog

from facetd.service import messages
from facetd.service.configuration import Configuration
from facetd.service.inbox import Inbox
from facetd.service.jobs import Jobs
from facetd.service.messages import Identity, Solve
from facetd.service.pool import Pool
from facetd.service.store import NEW_WORK, REPEAT_WORK, Job, Run, Store, Summary
from facetd.service.workspace import Workspace

CRASHES_ALLOWED = 2
STOP_SECONDS = 5.0

log = structlog.get_logger()


class Scheduler:
    def __init__(self, workspace: Workspace, store: Store, pool: Pool) -> None:
        self._workspace = workspace
        self._store = store
        self._pool = pool
        self.jobs = Jobs(workspace, store)
        self.jobs.recover()
        self.configuration = Configuration(workspace, store)
        known = {job.instance: job.signature for job in store.jobs()}
        self.inbox = Inbox(workspace.instances, known)
        for job in store.jobs("settling"):
            self.inbox.revisit(job.instance)

    def step(self) -> None:
        """Do all that can be done now."""
        for task, reply in self._pool.replies():
            if isinstance(task, Solve):
                self._on_reply(task, reply)
            elif isinstance(reply, messages.Checked | messages.Died):
                self.configuration.adopt(reply)
                self._plan_all()
        if check := self.configuration.poll():
            self._pool.check(check, self.configuration.plugins)
        self.jobs.serve_requests()
        if self.configuration.is_current:
            self._admit()
            self._dispatch()
        self._stop_unwanted()

    def is_idle(self) -> bool:
        """Whether no job is waiting for a worker."""
        return self.configuration.is_current and self._store.next_queued() is None

    def is_finished(self) -> bool:
        return self.is_idle() and not self._pool.solving() and not self.inbox.expects_more()

    def _admit(self) -> None:
        for instance in self.inbox.departures():
            self.jobs.forget(instance)
        for arrival in self.inbox.arrivals():
            job = self._store.job(arrival.instance) or Job(instance=arrival.instance)
            job.signature, job.content = arrival.signature, arrival.content
            self._plan(job, NEW_WORK)

    def _plan_all(self) -> None:
        for job in self._store.jobs():
            self.inbox.look(job.instance)
            if job.state != "settling" and self.inbox.is_settled(job.instance):
                self._plan(job, REPEAT_WORK)

    def _plan(self, job: Job, priority: int) -> None:
        self.jobs.plan(job, self._identity(job), self.configuration.environment, priority)

    def _identity(self, job: Job) -> str:
        snapshot = self.configuration.snapshot
        draft = snapshot.identity(job.instance, job.content, None)
        problem = self._store.detected(draft)
        return snapshot.identity(job.instance, job.content, problem) if problem else draft

    def _dispatch(self) -> None:
        configuration = self.configuration
        while job := self._store.next_queued():
            self.inbox.look(job.instance)
            if not self.inbox.is_settled(job.instance):
                self._hold(job)
            elif worker := self._pool.take():
                run = self.jobs.start(job, configuration.environment)
                texts = configuration.snapshot.texts
                facts = job.instance, job.signature, job.content
                worker.start(Solve(self._workspace, texts, job.environment, run, *facts))
                log.info("started", instance=job.instance)
            else:
                self._pool.interrupt_warming()
                return

    def _hold(self, job: Job, seconds: float = 0.0) -> None:
        """Let the job's file arrive again, and decide then."""
        job.state = "settling"
        job.show(Summary())
        self._store.save(job)
        self.inbox.revisit(job.instance, seconds)

    def _stop_unwanted(self) -> None:
        for worker, task in self._pool.solving():
            job = self._job_of(task)
            if job is None or job.state == "cancelling":
                worker.stop(STOP_SECONDS)

    def _job_of(self, task: Solve) -> Job | None:
        """The task's job, unless that has gone or moved on to another run."""
        job = self._store.job(task.instance)
        return job if job and job.run == task.run else None

    def _on_reply(self, task: Solve, reply: messages.Reply) -> None:
        job = self._job_of(task)
        if isinstance(reply, messages.Compiling):
            log.info("compiling kernels, which happens only once", instance=task.instance)
        elif isinstance(reply, messages.Progress):
            if job:
                self._on_progress(job, task, reply)
        elif isinstance(reply, messages.Solved):
            self._on_solved(job, task, reply)
        elif job and job.state == "cancelling":
            self.jobs.give_up(job, "cancelled")
        elif job and isinstance(reply, messages.Died):
            self._on_crash(job, task, reply.how)
        else:
            self.jobs.discard(task.run)
            if job:
                self._hold(job)

    def _on_progress(self, job: Job, task: Solve, reply: messages.Progress) -> None:
        self._note_problem(reply.identity, reply.summary)
        is_first = job.status is None
        job.identity = reply.identity.resolved
        job.show(reply.summary)
        self._store.save(job)
        if self.inbox.is_settled(job.instance):
            self.jobs.publish(self._workspace.scratch / task.run, job.instance)
            if is_first:  # The default strategy of its problem may have been edited meanwhile.
                self._plan(job, job.priority)

    def _on_solved(self, job: Job | None, task: Solve, reply: messages.Solved) -> None:
        cancelled = reply.summary.status == "cancelled"
        if job is None and cancelled:
            self.jobs.discard(task.run)
            return
        self._note_problem(reply.identity, reply.summary)
        run = Run(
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
        doubt = self.inbox.youth(job.instance) if run.error else 0.0
        stands = (
            self.inbox.is_settled(job.instance)
            and self._identity(job) == run.identity
            and not (run.error and run.environment != self.configuration.environment)
        )
        if cancelled or (stands and not doubt):
            self.jobs.show(job, run)
        else:
            self._hold(job, doubt)

    def _on_crash(self, job: Job, task: Solve, how: str) -> None:
        job.crashes += 1
        if job.crashes < CRASHES_ALLOWED:
            log.warning(f"the worker {how}: trying again", instance=job.instance)
            self.jobs.discard(task.run)
            self.jobs.put_back(job)
        else:
            remedy = "A plugin may have crashed, or memory run out. To run it again: facetd retry"
            error = f"the worker {how}, on the last of {job.crashes} attempts. {remedy}"
            self.jobs.give_up(job, "error", error)
            self._plan(job, REPEAT_WORK)

    def _note_problem(self, identity: Identity, summary: Summary) -> None:
        if summary.problem:
            self._store.note_detection(identity.draft, summary.problem)
