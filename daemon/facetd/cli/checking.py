"""`facetd check` and `facetd warmup`: getting ready to solve."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from facetd.cli.output import EXIT_CODES, print_error, print_warning, reading_fields, refusing
from facetd.cli.solving import ColumnOption, SetOption, StrategyOption, column_overrides
from facetd.cli.workspace import WorkspaceOption, open_workspace
from facetd.interruption import interruptible

if TYPE_CHECKING:
    from facetd.registry import Registry
    from facetd.run.job import Job


class _Finding(NamedTuple):
    verdict: str
    text: str


def check(
    targets: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TARGET]...",
            help="Instances, strategies, plugin files or folders of them.  "
            "[default: every plugin and strategy]",
        ),
    ] = None,
    strategy: StrategyOption = None,
    overrides: SetOption = None,
    workspace: WorkspaceOption = None,
    columns: ColumnOption = None,
) -> None:
    """Check strategies and plugins, and show how instances are read, without solving."""
    from facetd.run.job import Job

    with refusing():
        overrides = [*(overrides or ()), *column_overrides(columns)]
    registry, library = open_workspace(workspace)
    findings = _plugin_findings(registry, "warning" if targets else "error")
    failed = _report(findings)
    for target in _expanded(targets) if targets else library.names():
        job = Job(registry, library, strategy, force_strategy=True, overrides=overrides)
        job.result.warnings = []
        failed |= _report(_findings(target, job, is_name=not targets))
    raise typer.Exit(EXIT_CODES["input" if failed else None])


def _report(findings: Iterator[_Finding]) -> bool:
    failed = False
    for verdict, text in findings:
        typer.echo(f"{verdict:<8}{text}")
        failed |= verdict == "error"
    return failed


def _expanded(targets: list[str]) -> Iterator[str]:
    """A folder stands for the files in it that the daemon would read or run."""
    from facetd.service.storage import files

    for target in targets:
        if os.path.isdir(target):  # noqa: PTH112 - `Path.is_dir` raises where it cannot look.
            for path in (Path(target, name) for name in files.walk(Path(target))):
                if files.stamp(path) and not path.match("_*.py"):
                    yield str(path)
        else:
            yield target


def _plugin_findings(registry: Registry, severity: str) -> Iterator[_Finding]:
    from facetd import InputError

    faults = list(registry.failures)
    for entry in registry.entries():
        for problem in entry.problems or [""]:
            try:
                registry.find(entry.kind, entry.name, problem)
            except InputError as clash:
                faults.append(str(clash))
    if severity == "error":
        yield from (_Finding("ok", f"plugin {name}") for name in registry.plugins)
    yield from (_Finding(severity, fault) for fault in dict.fromkeys(faults))


def _findings(target: str, job: Job, *, is_name: bool) -> Iterator[_Finding]:
    from facetd.api import InfeasibleError
    from facetd.registry import Registry
    from facetd.strategy.library import SUFFIXES

    path = Path(target)
    is_name = is_name or (target in job.library.names() and not path.exists())
    if path.suffix == ".py" and not is_name:
        alone = Registry()
        alone.add_file(path)
        yield from _plugin_findings(alone, "error")
        return
    is_yaml = path.suffix in SUFFIXES
    with job.recording_errors():
        try:
            if is_name or (is_yaml and not path.with_suffix("").is_file()):
                about = _check_strategy(target, job)
            else:  # A sidecar is checked with its instance.
                _, strategy = job.read(path.with_suffix("") if is_yaml else path, target)
                about = f"{target}: {strategy.problem}, strategy {strategy.name}"
        except InfeasibleError as reason:
            about = f"{target}: infeasible: {reason}"
    yield _Finding("error", job.result.error) if job.result.error else _Finding("ok", about)
    if job.result.reading and not job.result.error:
        fields = reading_fields(job.result.reading).items()
        yield from (_Finding("", f"{label:<12} {text}") for label, text in fields if text)
    yield from (_Finding("warning", f"{target}: {text}") for text in job.result.warnings)


def _check_strategy(target: str, job: Job) -> str:
    """One that names no problem is good if it suits any."""
    from facetd.api import InputError, Problem
    from facetd.strategy import build

    own = job.library.resolve(target).problem
    problems = [own] if own else [entry.name for entry in job.registry.entries(Problem)]
    suited, faults = [], []
    for problem in problems:
        try:
            build(job.library.resolve(target, job.overrides, problem=problem), job.registry)
            suited.append(problem)
        except InputError as error:
            faults.append(error)
    if faults and not suited:
        raise faults[0]
    return f"strategy {target}, for {', '.join(suited)}"


def warmup(
    problems: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PROBLEM]...", help="Whose kernels.  [default: all]"),
    ] = None,
    workspace: WorkspaceOption = None,
) -> None:
    """Compile the kernels now, so that no solve waits for them."""
    from facetd import startup
    from facetd.api import Event, Problem
    from facetd.cli.progress import showing_progress
    from facetd.run import warm_up

    began = time.perf_counter()
    registry, library = open_workspace(workspace)
    with refusing():
        for problem in problems or ():
            registry.find(Problem, problem)
    with (
        interruptible(signal.SIGINT) as interrupted,
        showing_progress("loading kernels") as show,
        startup.on_compiling(lambda kernel: show(Event("compiling", {"kernel": kernel}))),
    ):
        failures = warm_up(registry, library, problems or None, interrupted)
    for failure in registry.failures:
        print_warning(failure)
    for failure in failures:
        print_error(failure)
    if failures or interrupted():
        raise typer.Exit(EXIT_CODES["internal" if failures else "interrupted"])
    typer.echo(f"Kernels are ready, after {time.perf_counter() - began:.1f} s.")
