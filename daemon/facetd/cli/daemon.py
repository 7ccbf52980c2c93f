"""`facetd serve`, and the commands that look at its jobs or change them."""

from __future__ import annotations

import contextlib
import functools
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import facetd
from facetd.cli.output import number, percentage, refusing, table
from facetd.cli.workspace import WorkspaceOption

if TYPE_CHECKING:
    from facetd.service.store import Action, JobRecord, RunRecord, Store, Summary
    from facetd.service.workspace import Workspace

Names = Annotated[
    list[str] | None,
    typer.Argument(metavar="[INSTANCE]...", help="Files or folders, by path or as `status` shows."),
]


def _option(metavar: str, text: str, default: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{text}  [default: {default}]")


def serve(
    workspace: Annotated[
        Path,
        typer.Argument(
            metavar="[WORKSPACE]", file_okay=False, help="The folder to serve; made if missing."
        ),
    ] = Path(),
    once: Annotated[bool, typer.Option("--once", help="Solve what is there, then exit.")] = False,
    workers: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Cores to use.  [default: all, up to 8]"),
    ] = None,
    memory: Annotated[
        str | None, _option("SIZE", "A job's limit, if its strategy has none.", "half of all")
    ] = None,
    attempts: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Workers that a job may lose.  [default: 3]"),
    ] = None,
    hang_timeout: Annotated[
        str | None, _option("TIME", "End a worker that is silent for so long.", "10m")
    ] = None,
    stop_timeout: Annotated[
        str | None, _option("TIME", "The wait for checkpoints after a signal.", "20s")
    ] = None,
    turn: Annotated[
        str | None, _option("TIME", "How long a job runs while others wait.", "30s")
    ] = None,
    checkpoint_interval: Annotated[
        str | None, _option("TIME", "The time between a job's checkpoints.", "1m")
    ] = None,
    checkpoint_space: Annotated[
        str | None, _option("SIZE", "The disk space for all checkpoints.", "5GB")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Also use this Dask scheduler's workers.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="The dashboard's port.  [default: 8642]"),
    ] = None,
    host: Annotated[
        str | None, _option("ADDRESS", "Its address; any other needs a token.", "127.0.0.1")
    ] = None,
    token: Annotated[
        str | None,
        typer.Option(metavar="TEXT", envvar="FACETD_TOKEN", help="What its visitors must give."),
    ] = None,
    max_upload: Annotated[str | None, _option("SIZE", "The largest upload.", "200MB")] = None,
    no_web: Annotated[bool, typer.Option("--no-web", help="Host no dashboard.")] = False,
) -> None:
    """Watch WORKSPACE/instances, and write each result to WORKSPACE/results."""
    from facetd.service import daemon
    from facetd.service.storage import logs
    from facetd.service.tasks.settings import Settings
    from facetd.service.workspace import Workspace
    from facetd.web.server import hosting
    from facetd.web.settings import WebSettings

    logs.configure()
    with refusing():
        given = _given(workers=workers, attempts=attempts, cluster=cluster)
        given |= _amounts("memory", memory=memory, checkpoint_space=checkpoint_space)
        given |= _amounts("time", hang_timeout=hang_timeout, stop_timeout=stop_timeout, turn=turn)
        given |= _amounts("time", checkpoint_interval=checkpoint_interval)
        for_web = _given(port=port, host=host, token=token)
        for_web |= _amounts("memory", max_upload=max_upload)
        web = WebSettings(**for_web)
        place = Workspace(workspace.resolve())
        dashboard = None if once or no_web else functools.partial(hosting, place, web)
        daemon.serve(place, Settings(**given), once=once, dashboard=dashboard)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _amounts(kind: str, **texts: str | None) -> dict[str, float]:
    from facetd.strategy.limits import amount

    amounts = {}
    for name, text in _given(**texts).items():
        option = f"--{name.replace('_', '-')}"
        try:
            amounts[name] = amount(kind, text, option)
        except facetd.InputError as error:
            raise facetd.InputError(f"{option} cannot be '{text}'", error.remedy) from None
        if not amounts[name]:
            raise facetd.InputError(f"{option} must be more than 0")
    return amounts


def status(
    names: Names = None,
    workspace: WorkspaceOption = None,
    history: Annotated[bool, typer.Option("--history", help="List earlier runs too.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show the daemon's jobs."""
    from facetd.service.storage.waits import wait_of
    from facetd.service.workspace import Workspace

    if names and len(names) == 1 and workspace is None:
        with contextlib.suppress(OSError):
            if Workspace(Path(names[0])).state.is_dir():
                workspace, names = Path(names[0]), None  # As `serve` takes it.
    with _opened(workspace) as (place, store):
        pid = place.daemon_pid()
        jobs = _select(place, store, names) if names else store.jobs()
        runs = {job.instance: store.history(job.instance) for job in jobs} if history else {}
        notices = store.setting("notices", [])
    for job in jobs:
        if job.state == "running" and pid is None:
            job.state = "queued"
    waiting = {job.instance for job in jobs if wait_of(place, job)}
    if as_json:
        entries = [
            _entry(place, job, job.instance in waiting, runs.get(job.instance)) for job in jobs
        ]
        daemon = {"running": pid is not None, "pid": pid}
        typer.echo(json.dumps({"daemon": daemon, "notices": notices, "jobs": entries}))
        return
    rows = [["instance", "status", "strategy", "objective", "bound", "gap", "seconds"]]
    for job in jobs:
        label = "waits for a cut" if job.instance in waiting else _label(job)
        rows.append(_row(job.instance, label, job))
        rows += [_row(f"  {run.id}", str(run.status), run) for run in runs.get(job.instance, ())]
    counts = ", ".join(f"{n} {label}" for label, n in sorted(Counter(map(_label, jobs)).items()))
    daemon_line = f"The daemon is running (pid {pid})." if pid else "No daemon is running."
    parts = [
        f"{daemon_line} Jobs: {counts or 'none'}.",
        table(rows, figures=4) if jobs else "",
        "\n".join(_with_name(job.instance, job.error) for job in jobs if job.error),
        "\n".join(notices),
    ]
    typer.echo("\n\n".join(filter(None, parts)))


def cancel(
    names: Names = None,
    workspace: WorkspaceOption = None,
    everything: Annotated[bool, typer.Option("--all", help="Cancel all unfinished jobs.")] = False,
) -> None:
    """Stop jobs. One that is running leaves its best solution and bound."""
    with _opened(workspace) as (place, store):
        if bool(names) == everything:
            raise facetd.InputError("name the instances to cancel, or give --all")
        _request(place, store, "cancel", names)


def retry(names: Names = None, workspace: WorkspaceOption = None) -> None:
    """Solve instances again; by default, all that failed or were cancelled."""
    with _opened(workspace) as (place, store):
        _request(place, store, "retry", names)


def _request(place: Workspace, store: Store, action: Action, names: list[str] | None) -> None:
    from facetd.service.storage import control, logs

    chosen = _select(place, store, names) if names else store.jobs()
    jobs = [job for job in chosen if control.applies(action, job, named=bool(names))]
    if not jobs:
        typer.echo(f"Nothing to {action}.")
        return
    logs.silence()
    answered = control.request(place, store, action, jobs)
    for job in jobs:
        typer.echo(f"{job.instance}: {'cancelled' if action == 'cancel' else 'queued'}")
    if not answered:
        typer.echo("The daemon has not answered yet; it acts on this when it does.")
    elif action == "retry" and place.daemon_pid() is None:
        typer.echo("No daemon is running: start one with `facetd serve`.")


@contextlib.contextmanager
def _opened(folder: Path | None) -> Iterator[tuple[Workspace, Store]]:
    """A folder that has never been served has no jobs, and is left untouched."""
    from facetd.service.store import Store
    from facetd.service.workspace import Workspace

    place = Workspace(folder or Path())
    file = place.database if place.database.exists() else Path(":memory:")
    with refusing(), contextlib.closing(Store(file)) as store:
        yield place, store


def _select(place: Workspace, store: Store, names: list[str]) -> list[JobRecord]:
    from facetd.service.storage.control import matching
    from facetd.spelling import suggest

    jobs = store.jobs()
    chosen: dict[str, JobRecord] = {}
    for name in names:
        if not (found := matching(place, jobs, name)):
            elsewhere = "Is this the workspace? See --workspace."
            remedy = suggest(name, [job.instance for job in jobs]) if jobs else elsewhere
            raise facetd.InputError(f"there is no job '{name}'", remedy)
        chosen |= {job.instance: job for job in found}
    return list(chosen.values())


def _entry(
    place: Workspace, job: JobRecord, waits: bool, runs: list[RunRecord] | None
) -> dict[str, Any]:
    entry = {"instance": job.instance, "state": job.state, "waits_for_cut": waits, **job.figures()}
    if runs is not None:
        entry["history"] = [{"folder": str(place.history / r.id), **r.figures()} for r in runs]
    return entry


def _label(job: JobRecord) -> str:
    return str(job.status) if job.state == "done" else job.state


def _with_name(instance: str, error: str) -> str:
    return error if error.startswith(instance) else f"{instance}: {error}"


def _row(name: str, label: str, summary: Summary) -> list[str]:
    forms = (
        (summary.objective, number),
        (summary.bound, number),
        (summary.gap, percentage),
        (summary.seconds, "{:.2f}".format),
    )
    figures = ("" if value is None else form(value) for value, form in forms)
    return [name, label, summary.strategy or "", *figures]
