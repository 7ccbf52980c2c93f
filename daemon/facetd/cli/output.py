"""How the commands print figures, tables and errors."""

import contextlib
import os
import traceback
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import typer

EXIT_CODES = {None: 0, "internal": 1, "input": 2, "interrupted": 130}
_NAMES_SHOWN = 12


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


def reading_line(reading: Mapping[str, Any]) -> str:
    """The format and the columns of a result's `reading`, in one line."""
    parts = [reading.get("format"), _roles(reading)]
    if passed_over := reading.get("passed_over"):
        parts.append(f"passed over {_shortened(passed_over)}")
    return "; ".join(filter(None, parts))


def reading_fields(reading: Mapping[str, Any]) -> dict[str, str | None]:
    """All of a result's `reading`, with a label for each line."""
    return {
        "format": f"{reading['format']}, by the reader {reading['reader']}",
        "problem": f"{reading['problem']}, because {reading['why']}",
        "columns": _roles(reading),
        "passed over": _shortened(reading["passed_over"]),
        "unit": reading["unit"],
        "remarks": " ".join(reading["remarks"]),
    }


def _roles(reading: Mapping[str, Any]) -> str:
    return ", ".join(f"{role}={column}" for role, column in reading.get("columns", {}).items())


def _shortened(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")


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
