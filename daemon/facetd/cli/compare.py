"""`facetd compare`."""

from __future__ import annotations

import contextlib
import itertools
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from facetd.cli.output import EXIT_CODES, print_error, print_warning, refusing, table
from facetd.cli.solving import SetOption, prepare_folder
from facetd.cli.workspace import WorkspaceOption, open_workspace
from facetd.interruption import interruptible

if TYPE_CHECKING:
    from facetd.compare.comparison import Comparison
    from facetd.compare.running import Runner


def compare(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", exists=True, help="The instances, or one file.")
    ],
    strategies: Annotated[
        list[str], Option("--strategy", metavar="NAME|PATH", help="Give this once for each.")
    ],
    time_limit: Annotated[
        str | None, Option(metavar="TIME", help="For each run, such as 90 or 10m.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of random choices.")] = 0,
    overrides: SetOption = None,
    out: Annotated[
        Path, Option(metavar="DIR", help="Write comparison.csv and comparison.html here.")
    ] = Path("comparison"),
    fresh: Annotated[bool, Option("--fresh", help="Run again what could be recalled.")] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Run or recall several strategies on every file of a folder."""
    from facetd.calls import limit_override
    from facetd.compare.comparison import Comparison
    from facetd.compare.earlier_runs import EarlierRuns
    from facetd.compare.running import Runner, instances_in
    from facetd.service.workspace import Workspace

    comparison = Comparison(list(dict.fromkeys(strategies)))
    with (
        interruptible(signal.SIGINT, signal.SIGTERM) as interrupted,
        contextlib.redirect_stdout(sys.stderr),  # What plugins print is not the table.
        refusing(),
    ):
        runner = Runner(
            *open_workspace(workspace),
            earlier=EarlierRuns(Workspace(workspace or Path())),
            overrides=[*(overrides or ()), *limit_override("time", time_limit, "--time-limit")],
            seed=seed,
            recalls=not fresh,
            cancelled=interrupted,
            warn=print_warning,
        )
        for failure in runner.registry.failures:
            print_warning(failure)
        for strategy in comparison.strategies:
            runner.check(strategy)
        root = folder if folder.is_dir() else folder.parent
        names = instances_in(folder, out) if folder.is_dir() else [folder.name]
        prepare_folder(out)
        with contextlib.suppress(KeyboardInterrupt):
            _fill(comparison, runner, root, names)
    typer.echo(f"{table(comparison.by_instance())}\n\n{table(comparison.by_strategy())}")
    disagreements = comparison.all_disagreements()
    for line in disagreements:
        print_error(f"strategies disagree on {line}")
    if not _write(comparison, folder, out) or disagreements:
        raise typer.Exit(EXIT_CODES["internal"])
    if interrupted():
        typer.echo("Stopped. The same command goes on from here, if it has no --fresh.", err=True)
        raise typer.Exit(EXIT_CODES["interrupted"])


def _fill(comparison: Comparison, runner: Runner, folder: Path, names: list[str]) -> None:
    plan = list(itertools.product(names, comparison.strategies))
    for count, (name, strategy) in enumerate(plan, 1):
        if runner.cancelled():
            return
        trial = runner.trial(folder / name, name, strategy)
        comparison.trials.setdefault(name, {})[strategy] = trial
        outcome = f"error: {trial.error}" if trial.error else trial.status
        recalled = " (recalled)" * trial.recalled
        typer.echo(f"[{count}/{len(plan)}] {name}, {strategy}: {outcome}{recalled}", err=True)


def _write(comparison: Comparison, folder: Path, out: Path) -> bool:
    from facetd.run.result import replace_file

    contents = {
        out / "comparison.csv": comparison.as_csv(),
        out / "comparison.html": comparison.as_page(f"Strategies on {folder}"),
    }
    try:
        for path, content in contents.items():
            replace_file(path, content)
    except OSError as error:
        print_error(f"the comparison could not be written to {out}: {error.strerror}")
        return False
    typer.echo(f"\nfiles: {', '.join(map(str, contents))}")
    return True
