"""`/healthz`, and `/metrics` in the text format of Prometheus."""

from collections.abc import Mapping
from typing import Literal, get_args

from fastapi import APIRouter, HTTPException
from fastapi.responses import PlainTextResponse

from facetd.service.store import State
from facetd.web.schemas import Body
from facetd.web.site import CurrentSite

router = APIRouter()


class Health(Body):
    status: Literal["ok"] = "ok"


@router.get("/healthz")
def get_health(site: CurrentSite) -> Health:
    """200 while the daemon holds its workspace, and otherwise 503. It needs no token."""
    if site.workspace.daemon_pid() is None or not site.workspace.database.exists():
        raise HTTPException(503, "The daemon does not hold its workspace.")
    return Health()


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(site: CurrentSite) -> PlainTextResponse:
    """Counts of jobs, results, runs and notices, for Prometheus."""
    with site.store() as store:
        jobs = dict.fromkeys(get_args(State), 0) | store.jobs_by_state()
        results = {"optimal": 0, "error": 0} | store.results_by_status()
        runs = store.runs_by_status()
        notices = len(store.setting("notices", []))
    counts = {"optimal": 0, "error": 0} | {status: count for status, count, _ in runs}
    seconds = sum(seconds for _, _, seconds in runs)
    families = [
        _family("jobs", "Jobs in each state.", _by("state", jobs)),
        _family("results", "Finished jobs with each status.", _by("status", results)),
        _family("notices", "Faults in strategies and plugins.", {"": notices}),
        _family("runs_total", "Runs that ended with each status.", _by("status", counts)),
        _family("run_seconds_total", "The time that those runs took.", {"": seconds}),
    ]
    return PlainTextResponse("".join(families), media_type="text/plain; version=0.0.4")


def _by(label: str, values: Mapping[str, float]) -> dict[str, float]:
    """The keys are our own words, and need no escaping."""
    return {f'{{{label}="{key}"}}': value for key, value in values.items()}


def _family(name: str, meaning: str, samples: Mapping[str, float]) -> str:
    kind = "counter" if name.endswith("_total") else "gauge"
    lines = [f"# HELP facetd_{name} {meaning}", f"# TYPE facetd_{name} {kind}"]
    lines += [f"facetd_{name}{labels} {value}" for labels, value in samples.items()]
    return "".join(f"{line}\n" for line in lines)
