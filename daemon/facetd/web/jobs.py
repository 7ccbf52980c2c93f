"""Routes that show jobs, cancel them and retry them."""

from importlib import metadata
from typing import Annotated, get_args

from fastapi import APIRouter, HTTPException, Query

from facetd.service.storage import results, waits
from facetd.service.storage.control import applies
from facetd.service.store import Action, JobRecord, State
from facetd.service.workspace import Workspace
from facetd.web import bounds, history
from facetd.web.downloads import files_in
from facetd.web.listing import Listing, View
from facetd.web.schemas import Accepted, JobDetail, JobEntry, JobPage, Selection, Status
from facetd.web.site import CurrentSite, Site

_VERSION = metadata.version("facetd")

router = APIRouter()


@router.get("/status")
def get_status(site: CurrentSite) -> Status:
    """Counts of jobs, faults in strategies and plugins, and what an upload may be."""
    with site.store() as store:
        counts = store.jobs_by_state()
        return Status(
            version=_VERSION,
            workspace=site.workspace.root.name,
            jobs={state: counts.get(state, 0) for state in get_args(State)},
            results=store.results_by_status(),
            notices=store.setting("notices", []),
            strategies=store.library().names(),
            max_upload=int(site.settings.max_upload),
        )


@router.get("/jobs")
def list_jobs(
    site: CurrentSite,
    view: View = "all",
    search: Annotated[str, Query(max_length=300)] = "",
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
) -> JobPage:
    """`all` is by name, `queue` in the order of work, `results` and `errors` the latest first.

    Each word of `search` must be part of a job's name, problem, strategy or status.
    """
    with site.store() as store:
        total, jobs = store.page(view, search, offset, limit)
    return JobPage(total=total, jobs=[_entry(site.workspace, job) for job in jobs])


@router.get("/jobs/{instance:path}")
def get_job(site: CurrentSite, instance: str) -> JobDetail:
    """A job, with the earlier runs of its instance."""
    with site.store() as store:
        job, runs = find_job(store, instance), store.history(instance)
    entry = _entry(site.workspace, job)
    # A job without a status has no result yet: what is in the folder is of an earlier run.
    result = results.read(site.workspace.results / instance) if job.status else {}
    entry.bounds = entry.bounds or bounds.thinned(result.get("timeline", []))
    return JobDetail(
        **vars(entry),
        nodes=result.get("nodes"),
        reading=result.get("reading"),
        warnings=result.get("warnings", []),
        history=history.entries(site.workspace, runs),
    )


@router.post("/cancel", status_code=202)
def cancel(site: CurrentSite, selection: Selection) -> Accepted:
    """Stop unfinished jobs. One that is running leaves its best solution and bound."""
    return _request(site, "cancel", selection)


@router.post("/retry", status_code=202)
def retry(site: CurrentSite, selection: Selection) -> Accepted:
    """Solve finished jobs again. `all` means those that failed or were cancelled."""
    return _request(site, "retry", selection)


def _request(site: Site, action: Action, selection: Selection) -> Accepted:
    with site.store() as store, store.transaction():
        named = [find_job(store, name) for name in dict.fromkeys(selection.instances)]
        jobs = named or store.jobs()
        instances = [job.instance for job in jobs if applies(action, job, named=bool(named))]
        for instance in instances:
            store.request(action, instance)
    site.wake()
    return Accepted(instances=instances)


def find_job(store: Listing, instance: str) -> JobRecord:
    if (job := store.job(instance)) is None:
        raise HTTPException(404, f"There is no job '{instance}'.")
    return job


def _entry(workspace: Workspace, job: JobRecord) -> JobEntry:
    is_running = job.state in ("running", "cancelling")
    reading = results.reading(workspace.results / job.instance) if job.status else {}
    return JobEntry(
        **job.figures(),
        unit=reading.get("unit"),
        choices=reading.get("choices", []) if job.state == "done" else [],
        instance=job.instance,
        state=job.state,
        waits_for_cut=waits.wait_of(workspace, job) is not None,
        run=job.run,
        files=files_in(workspace.results / job.instance) if job.state == "done" else [],
        bounds=bounds.logged(workspace.scratch / job.run) if is_running and job.run else [],
    )
