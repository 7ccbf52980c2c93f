"""The cut channel: files by which a job that waits for a manual cut talks to the dashboard.

The daemon's process only passes data on. The worker parses and judges it.
"""

import contextlib
import json
import shutil
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

from facetd.engine.ports.manual_cuts import Proposal, Question, Verdict
from facetd.service.storage.waits import WAIT_FILE, Wait, cut_channel_folder, wait_of
from facetd.service.store import JobRecord
from facetd.service.workspace import Workspace

_QUESTION = "question.json"
_POLL_SECONDS = 0.025
_COLLECTING_SECONDS = 1.0
_VERDICT_SECONDS = 60.0
"""The first cut of a family may have to wait for the compiler."""


class FileCutChannel:
    """The worker's end of the channel, which is the engine's `CutChannel`."""

    def __init__(self, workspace: Workspace, run: str) -> None:
        self._folder = cut_channel_folder(workspace, run)
        self._question = ""
        self._taken = self._folder

    @contextlib.contextmanager
    def showing(self, question: Question) -> Iterator[None]:
        self._folder.mkdir(exist_ok=True)
        self._question = question.id
        _write(self._folder / _QUESTION, question.model_dump_json())
        try:
            yield
        finally:
            (self._folder / WAIT_FILE).unlink(missing_ok=True)

    def extend(self, seconds: float) -> None:
        _write(self._folder / WAIT_FILE, json.dumps(Wait(self._question, time.time() + seconds)))

    def take(self) -> Proposal | None:
        for path in sorted(self._folder.glob("*.proposal")):
            with contextlib.suppress(FileNotFoundError):  # Its sender has given up.
                proposal = Proposal.model_validate_json(path.read_bytes())
                path.unlink()
                if proposal.question == self._question:
                    self._taken = path
                    return proposal
        time.sleep(_POLL_SECONDS)
        return None

    def reply(self, verdict: Verdict) -> None:
        _write(self._taken.with_suffix(".verdict"), verdict.model_dump_json())

    def close(self) -> None:
        """Remove the files, after giving the dashboard a moment to collect the last verdict."""
        deadline = time.monotonic() + _COLLECTING_SECONDS
        while self._taken.with_suffix(".verdict").exists() and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        shutil.rmtree(self._folder, ignore_errors=True)


def question_of(workspace: Workspace, job: JobRecord) -> Question | None:
    with contextlib.suppress(OSError):
        if job.run and wait_of(workspace, job):
            path = cut_channel_folder(workspace, job.run) / _QUESTION
            return Question.model_validate_json(path.read_bytes())
    return None


def propose(workspace: Workspace, job: JobRecord, proposal: Proposal) -> Verdict | None:
    """Send a proposal to the job and return its verdict, or None if the question has closed.

    Raises `TimeoutError` if the worker does not answer.
    """

    def is_open() -> bool:
        wait = wait_of(workspace, job)
        return wait is not None and wait.question == proposal.question

    if job.run is None or not is_open():
        return None
    name = f"{time.time_ns()}-{uuid.uuid4().hex}"
    sent = cut_channel_folder(workspace, job.run) / f"{name}.proposal"
    answer, deadline = sent.with_suffix(".verdict"), time.monotonic() + _VERDICT_SECONDS
    try:
        _write(sent, proposal.model_dump_json())
        while not answer.exists() and is_open():
            if time.monotonic() > deadline:
                raise TimeoutError
            time.sleep(_POLL_SECONDS)
        return Verdict.model_validate_json(answer.read_bytes())
    except FileNotFoundError:
        return None
    finally:
        sent.unlink(missing_ok=True)
        answer.unlink(missing_ok=True)


def _write(path: Path, text: str) -> None:
    partial = path.with_name(f"{path.name}.partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
