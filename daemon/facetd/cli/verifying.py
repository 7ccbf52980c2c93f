"""`facetd verify`."""

from __future__ import annotations

import contextlib
import json
import sys
import traceback
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from facetd.cli.output import EXIT_CODES, number, print_error, print_fields
from facetd.cli.workspace import WorkspaceOption, open_workspace

if TYPE_CHECKING:
    from facetd.run.verifying import Verification


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", readable=False, help="The instance.")],
    folder: Annotated[
        Path, typer.Argument(metavar="RESULT_DIR", readable=False, help="Its result and proof.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
    workspace: WorkspaceOption = None,
) -> None:
    """Check the proof of a result in exact arithmetic, without the solver."""
    from facetd.api import InputError
    from facetd.registry import describe_exception
    from facetd.run.verifying import Verification, verify_with

    found, error, code = Verification(), None, EXIT_CODES["internal"]
    try:
        with contextlib.redirect_stdout(sys.stderr):  # What plugins print is not the answer.
            found = verify_with(open_workspace(workspace)[0], file, folder)
    except InputError as fault:
        error, code = str(fault), EXIT_CODES["input"]
        print_error(error)
    except Exception as fault:
        error = f"the check broke off: {describe_exception(fault)}"
        print_error(error, traceback.format_exc())
    if as_json:
        typer.echo(json.dumps(vars(found) | {"error": error}, default=str, indent=2))
    elif not error:
        print_fields(_summary(found))
    raise typer.Exit(0 if found.holds else code)


def _summary(found: Verification) -> dict[str, str]:
    if not found.holds:
        return {"proof": f"DOES NOT HOLD: {found.failure}"}
    rows = {"proof": "holds", "status": str(found.status)}
    if found.status != "infeasible":
        gap = found.absolute_gap
        figures = {"objective": found.objective, "bound": found.bound, "gap": gap}
        rows |= {label: _exact_number(value) for label, value in figures.items()}
        if gap and found.objective:
            # `solve` prints a relative gap, beside which this distance would look too large.
            rows["gap"] += f", or {float(gap / abs(found.objective)):.3g} of the objective"
    return rows | {
        "checked": f"nodes: {found.nodes}, cuts: {found.cuts}",
        "read as": "; ".join(f"{key}: {_options(v)}" for key, v in found.reading.items() if v),
        "relied on": ", ".join(found.third_party) or "no third-party code",
    }


def _exact_number(value: Fraction | None) -> str:
    if value is None:
        return "none"
    return str(value) if value.denominator == 1 else f"{number(float(value))} (exactly {value})"


def _options(section: Any) -> str:
    if not isinstance(section, dict):
        return str(section)
    given = {key: value for key, value in section.items() if value is not None}
    return " ".join(str(v) if key == "use" else f"{key}={v}" for key, v in given.items())
