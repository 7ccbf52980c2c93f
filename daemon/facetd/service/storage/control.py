"""Cancel and retry from another process. Requests go through the store."""

import time
from pathlib import Path

from facetd.service.store import UNSOLVED, Action, JobRecord, Store
from facetd.service.workspace import Workspace

ANSWER_SECONDS = 5.0


def matching(workspace: Workspace, jobs: list[JobRecord], name: str) -> list[JobRecord]:
    """The jobs of a file or folder, given by its name below `instances/` or by its path."""
    names = [Path(name)]
    path = Path(name).absolute()
    for form in (path, path.parent.resolve() / path.name):
        for folder in (workspace.instances.absolute(), workspace.instances.resolve()):
            if form.is_relative_to(folder):
                names.append(form.relative_to(folder))
    for wanted in names:
        if found := [job for job in jobs if Path(job.instance).is_relative_to(wanted)]:
            return found
    return []


def applies(action: Action, job: JobRecord, *, named: bool) -> bool:
    """Whether an action fits a job. A solved job is retried only if it was `named`."""
    if action == "cancel":
        return job.state != "done"
    return job.state in ("done", "cancelling") and (named or job.status in UNSOLVED)


def request(workspace: Workspace, store: Store, action: Action, jobs: list[JobRecord]) -> bool:
    """Have the daemon act, or act if none runs. Returns False if it has not answered yet."""
    from facetd.service.storage.jobs import Jobs

    with store.transaction():
        for job in jobs:
            store.request(action, job.instance)
    deadline = time.monotonic() + ANSWER_SECONDS
    while store.requests():
        with workspace.lock() as held:
            if held:
                all_jobs = Jobs(workspace, store)
                all_jobs.recover()
                all_jobs.serve_requests()
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True
