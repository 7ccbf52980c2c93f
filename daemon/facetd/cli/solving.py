"""`facetd solve`."""

from __future__ import annotations

import contextlib
import gc
import json
import os
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from facetd.cli.output import (
    EXIT_CODES,
    number,
    percentage,
    print_error,
    print_fields,
    print_warning,
    reading_line,
)
from facetd.cli.workspace import WorkspaceOption, open_workspace
from facetd.interruption import interruptible
from facetd.result_files import REPORT_FILE, RESULT_FILE

if TYPE_CHECKING:
    from facetd.run import Result

_SOLUTION_WIDTH = 400
_EXCERPT_WIDTH = 60

StrategyOption = Annotated[
    str | None,
    Option(
        "--strategy",
        metavar="NAME|PATH",
        help="How to solve.  [default: that of the file's problem]",
    ),
]
SetOption = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change the strategy, as in limits.nodes=100."),
]
ColumnOption = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="ROLE=NAME",
        help="Say which column is what, by header or position, as in latitude=Breite or x=2.",
    ),
]


def solve(
    file: Annotated[Path, typer.Argument(metavar="FILE", readable=False, help="The instance.")],
    strategy: StrategyOption = None,
    time_limit: Annotated[
        str | None, Option(metavar="TIME", help="Stop after this long, such as 90 or 10m.")
    ] = None,
    gap: Annotated[
        str | None, Option(metavar="G", help="Stop at this gap, such as 0.005 or 0.5%.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of random choices.")] = 0,
    workers: Annotated[
        int, Option(metavar="N", min=1, help="Search with this many processes.")
    ] = 1,
    cluster: Annotated[
        str | None, Option(metavar="ADDRESS", help="Search on this Dask scheduler's workers too.")
    ] = None,
    overrides: SetOption = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the result and its report here.")
    ] = None,
    proof: Annotated[
        bool, Option("--proof", help="Write a certificate for `facetd verify` too.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
    debug_solution: Annotated[
        Path | None,
        Option(metavar="FILE", help="A known optimum: name the component that cuts it off."),
    ] = None,
    workspace: WorkspaceOption = None,
    columns: ColumnOption = None,
) -> None:
    """Solve one file. Ctrl-C stops with the best solution and bound so far."""
    began = time.perf_counter()
    from facetd.parallel import ExtraWorkers

    with (
        interruptible(signal.SIGINT, signal.SIGTERM, notify=_say_stopping) as interrupted,
        contextlib.redirect_stdout(sys.stderr),  # What plugins print is not the result.
        ExtraWorkers(workers, cluster) as extra_workers,
    ):
        with _loading_modules():
            from facetd.calls import limit_override
            from facetd.cli.progress import showing_progress
            from facetd.run.job import Job

            registry, library = open_workspace(workspace)
        job = Job(
            registry,
            library,
            strategy=strategy,
            force_strategy=True,
            seed=seed,
            cancelled=interrupted,
            draws=out is not None,
            debug_solution=debug_solution,
        )
        result = job.result
        result.instance = file.name
        result.seconds.startup = time.perf_counter() - began
        with job.recording_errors():
            job.overrides = [
                *(overrides or ()),
                *column_overrides(columns),
                *limit_override("time", time_limit, "--time-limit"),
                *limit_override("gap", gap, "--gap"),
                *(["proof=true"] if proof else []),
            ]
            prepare_folder(out)
            extra_workers.assist(job, workspace)
        written = True
        if result.status != "error":
            try:
                with job.recording_errors(), showing_progress(f"reading {file.name}") as show:
                    job.on_event = show
                    job.run(file)
            except KeyboardInterrupt:
                result.status = "cancelled"
            written = out is None or _write(result, out, file)
    _print(result, as_json, out)
    raise typer.Exit(EXIT_CODES[result.error_kind] if written else EXIT_CODES["internal"])


def column_overrides(columns: list[str] | None) -> list[str]:
    """Each `--column ROLE=NAME` as the override of `input.columns` that it stands for."""
    from facetd import InputError

    overrides = []
    for text in columns or ():
        role, _, name = (part.strip() for part in text.partition("="))
        if not role.isidentifier() or not name:
            raise InputError(
                "not of the form ROLE=NAME", "An example: x=east", file=f"--column {text}"
            )
        column = name if name.isdecimal() else json.dumps(name, ensure_ascii=False)
        overrides.append(f"input.columns.{role}={column}")
    return overrides


@contextlib.contextmanager
def _loading_modules() -> Iterator[None]:
    """Modules make many objects that last, so the garbage collector need never look at them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def print_usage_error(message: str) -> None:
    from facetd.run import Result

    sys.stdout.write(Result(status="error", error=message, error_kind="input").to_json())


def _say_stopping() -> None:
    # A signal handler may not use a buffered stream, which could be in the middle of a write.
    with contextlib.suppress(OSError):
        os.write(2, b"\nStopping. Press Ctrl-C again to give up the best solution.\n")


def prepare_folder(out: Path | None) -> None:
    """Find out now, not after the solve, that the result has nowhere to go."""
    from facetd import InputError

    if out is not None:
        try:
            out.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=out).close()
        except OSError as error:
            cause = f"cannot be used as a folder for the result: {error.strerror}"
            raise InputError(cause, "Choose another with --out.", file=str(out)) from None


def _write(result: Result, out: Path, instance: Path) -> bool:
    from facetd.run import write_result

    try:
        write_result(result, out, spare=instance)
    except OSError as error:
        print_error(f"the result could not be written to {out}: {error.strerror}")
        return False
    return True


def _print(result: Result, as_json: bool, out: Path | None) -> None:
    for warning in result.warnings:
        print_warning(warning)
    if result.error:
        print_error(result.error, result.traceback)
    if as_json:
        typer.echo(result.to_json(), nl=False)
    elif not result.error:
        print_fields(_summary(result, out))


def _summary(result: Result, out: Path | None) -> dict[str, str | None]:
    seconds, reading = result.seconds, result.reading or {}
    unit = f" {reading['unit']}" if reading.get("unit") and result.objective is not None else ""
    rows = {
        "instance": f"{result.instance} ({result.problem}, strategy {result.strategy})",
        "read as": reading_line(reading),
        "status": result.status,
        "reason": result.reason,
    }
    if result.status not in ("infeasible", "unbounded"):
        rows["objective"] = number(result.objective) + unit
        rows["bound"] = number(result.bound)
        rows["gap"] = percentage(result.gap)
    rows["nodes"] = str(result.nodes)
    rows["seconds"] = (
        f"{seconds.solve:.2f} to solve, {seconds.read:.2f} to read, {seconds.startup:.2f} to start"
    )
    for key, value in (result.solution or {}).items():
        text = json.dumps(value, ensure_ascii=False)
        if len(text) > _SOLUTION_WIDTH:
            rest = "see the files" if out else "for all, use --out or --json"
            text = f"{text[:_EXCERPT_WIDTH]}... ({rest})"
        rows[f"solution {key}" if key in rows else key] = text
    if result.proof:
        rows["proof"] = None if out else "not kept: use --out DIR"
        rows["left out"] = ", ".join(result.proof["left_out"])
    if out and (out / RESULT_FILE).exists():
        names = [RESULT_FILE, *result.files, REPORT_FILE]
        rows["files"] = ", ".join(str(out / name) for name in names)
    return rows
