"""`facetd serve`, and the commands that look at its jobs or change them."""

from __future__ import annotations

import contextlib
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from facetd.cli.workspace import EXIT_CODES, WorkspaceOption

if TYPE_CHECKING:
    from facetd.service.store import Action, Job, Store, Summary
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
    from facetd.api import InputError
    from facetd.service import daemon, logs
    from facetd.service.settings import Settings
    from facetd.service.workspace import Workspace
    from facetd.web.settings import WebSettings

    given: dict[str, Any] = {"workers": workers, "attempts": attempts, "cluster": cluster}
    given |= _amounts("memory", memory=memory, checkpoint_space=checkpoint_space)
    given |= _amounts("time", hang_timeout=hang_timeout, stop_timeout=stop_timeout, turn=turn)
    given |= _amounts("time", checkpoint_interval=checkpoint_interval)
    settings = Settings(**{name: value for name, value in given.items() if value is not None})
    given = {"port": port, "host": host, "token": token} | _amounts("memory", max_upload=max_upload)
    logs.configure()
    with _explaining():
        try:
            web = WebSettings(**{name: value for name, value in given.items() if value is not None})
            place = Workspace(workspace.resolve())
            daemon.serve(place, settings, once=once, web=None if once or no_web else web)
        except InputError as error:
            _refuse(str(error), "input")


def _amounts(kind: str, **texts: str | None) -> dict[str, float]:
    from facetd.api import InputError
    from facetd.strategy.limits import amount

    amounts = {}
    for name, text in texts.items():
        if text is not None:
            option = f"--{name.replace('_', '-')}"
            try:
                amounts[name] = amount(kind, text, option)
            except InputError as error:
                _refuse(f"{option} cannot be '{text}'. {error.remedy}", "input")
            if not amounts[name]:
                _refuse(f"{option} must be more than 0", "input")
    return amounts


def status(
    names: Names = None,
    workspace: WorkspaceOption = None,
    history: Annotated[bool, typer.Option("--history", help="List earlier runs too.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show the daemon's jobs."""
    from facetd.service.waits import wait_of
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
    waits = {job.instance: wait_of(place, job) is not None for job in jobs}
    if as_json:
        entries: list[dict[str, Any]] = [
            {"instance": j.instance, "state": j.state, "waits_for_cut": waits[j.instance]}
            | j.figures()
            for j in jobs
        ]
        for entry in entries if history else ():
            entry["history"] = [
                {"folder": str(place.history / run.id), **run.figures()}
                for run in runs[str(entry["instance"])]
            ]
        daemon = {"running": pid is not None, "pid": pid}
        typer.echo(json.dumps({"daemon": daemon, "notices": notices, "jobs": entries}))
        return
    rows = []
    for job in jobs:
        rows.append(
            _row(job.instance, "waits for a cut" if waits[job.instance] else _label(job), job)
        )
        rows += [_row(f"  {run.id}", str(run.status), run) for run in runs.get(job.instance, ())]
    counts = ", ".join(f"{n} {label}" for label, n in sorted(Counter(map(_label, jobs)).items()))
    daemon_line = f"The daemon is running (pid {pid})." if pid else "No daemon is running."
    errors = [_with_name(job.instance, job.error) for job in jobs if job.error]
    parts = [[f"{daemon_line} Jobs: {counts or 'none'}."], _table(rows), errors, notices]
    typer.echo("\n\n".join("\n".join(part) for part in parts if part))


def cancel(
    names: Names = None,
    workspace: WorkspaceOption = None,
    everything: Annotated[bool, typer.Option("--all", help="Cancel all unfinished jobs.")] = False,
) -> None:
    """Stop jobs. One that is running leaves its best solution and bound."""
    if bool(names) == everything:
        _refuse("name the instances to cancel, or give --all", "input")
    with _opened(workspace) as (place, store):
        jobs = _select(place, store, names) if names else store.jobs()
        _request(place, store, "cancel", [job for job in jobs if job.state != "done"])


def retry(names: Names = None, workspace: WorkspaceOption = None) -> None:
    """Solve instances again; by default, all that failed or were cancelled."""
    from facetd.service.store import UNSOLVED

    with _opened(workspace) as (place, store):
        jobs = _select(place, store, names) if names else store.jobs()
        ended = [job for job in jobs if job.state in ("done", "cancelling")]
        _request(place, store, "retry", [j for j in ended if names or j.status in UNSOLVED])


def _request(place: Workspace, store: Store, action: Action, jobs: list[Job]) -> None:
    from facetd.service import control, logs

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
    with _explaining(), contextlib.closing(Store(file)) as store:
        yield place, store


def _select(place: Workspace, store: Store, names: list[str]) -> list[Job]:
    from facetd.service.control import matching
    from facetd.spelling import suggest

    jobs = store.jobs()
    chosen: dict[str, Job] = {}
    for name in names:
        if not (found := matching(place, jobs, name)):
            elsewhere = "Is this the workspace? See --workspace."
            remedy = suggest(name, [job.instance for job in jobs]) if jobs else elsewhere
            _refuse(f"there is no job '{name}'. {remedy}", "input")
        chosen |= {job.instance: job for job in found}
    return list(chosen.values())


def _label(job: Job) -> str:
    return str(job.status) if job.state == "done" else job.state


def _with_name(instance: str, error: str) -> str:
    return error if error.startswith(instance) else f"{instance}: {error}"


def _row(name: str, label: str, summary: Summary) -> list[str]:
    figures = (summary.objective, summary.bound, summary.gap, summary.seconds)
    forms = (".15g", ".15g", ".2%", ".2f")
    numbers = ("" if x is None else format(x, form) for x, form in zip(figures, forms, strict=True))
    return [name, label, summary.strategy or "", *numbers]


def _table(rows: list[list[str]]) -> list[str]:
    if not rows:
        return []
    rows = [["instance", "status", "strategy", "objective", "bound", "gap", "seconds"], *rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip("<<<>>>>", widths, strict=True))
    return [layout.format(*row).rstrip() for row in rows]


@contextlib.contextmanager
def _explaining() -> Iterator[None]:
    import sqlite3

    from facetd.service.store import StoreError

    try:
        yield
    except (StoreError, OSError) as error:
        _refuse(str(error))
    except sqlite3.Error as error:
        _refuse(f"the job store failed: {error}")


def _refuse(message: str, kind: str = "internal") -> NoReturn:
    typer.echo(f"error: {message}", err=True)
    raise typer.Exit(EXIT_CODES[kind])
