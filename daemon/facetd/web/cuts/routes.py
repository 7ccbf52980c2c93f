"""Routes that show what a waiting job asks, and pass proposals on to its worker."""

import time
from pathlib import Path

from fastapi import APIRouter, HTTPException

from facetd.engine.ports.manual_cuts import Proposal, Question, Verdict
from facetd.service.storage import cut_channel, waits
from facetd.service.store import JobRecord
from facetd.web.jobs import find_job
from facetd.web.schemas import Body
from facetd.web.site import CurrentSite, Site

PAGE = Path(__file__).with_name("static")

router = APIRouter()


class QuestionEntry(Body):
    id: str
    instance: str
    seconds_left: float
    """Each proposal starts the timeout again."""


class QuestionList(Body):
    questions: list[QuestionEntry]


@router.get("/questions")
def list_questions(site: CurrentSite) -> QuestionList:
    """The jobs that wait for a cut by hand."""
    with site.store() as store:
        jobs = store.jobs("running")
    now = time.time()
    entries = [
        QuestionEntry(
            id=wait.question, instance=job.instance, seconds_left=max(0.0, wait.until - now)
        )
        for job in jobs
        if (wait := waits.wait_of(site.workspace, job))
    ]
    return QuestionList(questions=entries)


@router.get("/questions/{instance:path}")
def get_question(site: CurrentSite, instance: str) -> Question:
    """The fractional point at which a job waits."""
    if (question := cut_channel.question_of(site.workspace, _job(site, instance))) is None:
        raise HTTPException(404, f"The job '{instance}' is not waiting for a cut.")
    return question


@router.post("/questions/{instance:path}")
def propose(site: CurrentSite, instance: str, proposal: Proposal) -> Verdict:
    """`check` a cut, `add` it and go on, `continue` without one, or `stop` being asked."""
    try:
        verdict = cut_channel.propose(site.workspace, _job(site, instance), proposal)
    except TimeoutError:
        raise HTTPException(504, "The job's worker has not answered.") from None
    if verdict is None:
        raise HTTPException(409, "The job has gone on since it asked this question.")
    return verdict


def _job(site: Site, instance: str) -> JobRecord:
    with site.store() as store:
        return find_job(store, instance)
