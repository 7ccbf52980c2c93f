"""Which jobs wait for a cut by hand. Listings and the scheduler ask, so it has no heavy imports."""

import json
from pathlib import Path
from typing import NamedTuple

from facetd.service.store import JobRecord
from facetd.service.workspace import Workspace

WAIT_FILE = "wait.json"


class Wait(NamedTuple):
    question: str
    until: float
    """When the job stops waiting, in seconds since 1970."""


def cut_channel_folder(workspace: Workspace, run: str) -> Path:
    """The folder is hidden, so that it is not published with the run's best-so-far."""
    return workspace.scratch / run / ".desk"


def wait_of(workspace: Workspace, job: JobRecord) -> Wait | None:
    return wait_of_run(workspace, job.run) if job.state == "running" and job.run else None


def wait_of_run(workspace: Workspace, run: str) -> Wait | None:
    try:
        return Wait(*json.loads((cut_channel_folder(workspace, run) / WAIT_FILE).read_bytes()))
    except (OSError, ValueError):
        return None
