"""How the commands print figures, tables and errors."""

import contextlib
import os
import traceback
from collections.abc import Iterator, Mapping, Sequence

import typer

EXIT_CODES = {None: 0, "internal": 1, "input": 2, "interrupted": 130}


def number(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.0f}" if value == round(value, 0) and abs(value) < 1e16 else f"{value:.10g}"


def percentage(share: float | None) -> str:
    return "none" if share is None else f"{100 * share:.3g}%"


def table(rows: Sequence[Sequence[str]], *, figures: int = 0) -> str:
    """The last `figures` columns are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = "<" * (len(widths) - figures) + ">" * figures
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return "\n".join(layout.format(*row).rstrip() for row in rows)


def print_fields(fields: Mapping[str, str | None]) -> None:
    for label, text in fields.items():
        if text:
            typer.echo(f"{label:<10} {text}")


def print_warning(message: str) -> None:
    typer.echo(f"warning: {message}", err=True)


def print_error(message: str, trace: str | None = None) -> None:
    if trace and os.environ.get("FACETD_TRACEBACK"):
        typer.echo(trace, err=True)
    typer.echo(f"error: {message}", err=True)


@contextlib.contextmanager
def refusing() -> Iterator[None]:
    """End the command with a message in place of a traceback, if the failure is a foreseen one."""
    try:
        yield
    except Exception as error:
        # Not before, or `status` would wait for NumPy.
        import sqlite3

        from facetd import ComponentError, InputError
        from facetd.service.store import StoreError

        if isinstance(error, InputError):
            print_error(str(error))
            raise typer.Exit(EXIT_CODES["input"]) from None
        if isinstance(error, sqlite3.Error):
            print_error(f"the job store failed: {error}", traceback.format_exc())
        elif isinstance(error, ComponentError | StoreError | OSError):
            print_error(str(error), traceback.format_exc())
        else:
            raise
        raise typer.Exit(EXIT_CODES["internal"]) from None
