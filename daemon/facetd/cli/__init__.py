"""The command line. Commands import what is heavy only when they run."""

import os
import sys
from typing import Annotated

import typer

import facetd
from facetd.cli import catalogue, checking, compare, daemon, new_plugin, solving, verifying
from facetd.workers.machine import ONE_BLAS_THREAD

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Help laid out by Rich takes twice as long to appear.
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    solving.solve,
    verifying.verify,
    daemon.serve,
    daemon.status,
    daemon.cancel,
    daemon.retry,
    compare.compare,
    catalogue.strategies,
    catalogue.plugins,
    checking.check,
    checking.warmup,
    new_plugin.new_plugin,
):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"facetd {facetd.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """An exact branch-and-cut solver: give it an instance, get the proven optimum."""


def main() -> None:
    for name, value in ONE_BLAS_THREAD.items():
        os.environ.setdefault(name, value)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    try:
        app(prog_name="facetd")
    except SystemExit as stop:
        # Typer prints a usage error and exits while handling it.
        explain = getattr(stop.__context__, "format_message", None)
        if explain and sys.argv[1:2] == ["solve"] and "--json" in sys.argv:
            solving.print_usage_error(explain())
        raise
