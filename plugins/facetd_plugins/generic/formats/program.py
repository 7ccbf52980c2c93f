"""MPS and LP files, parsed by HiGHS into a record that belongs to no problem.

HiGHS passes over much that is wrong with a file, so what could change the program is refused here.
"""

import bisect
import re
import tempfile
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from facetd.api import Bools, Floats, InputError, Source, Sparse
from facetd_plugins.generic.formats.caching import once_per_source
from facetd_plugins.generic.formats.program_text import LP_SECTION, checked_text, program_format

_HARMLESS = re.compile(
    r"inconsistent bounds|No objective row|appears more than once", re.IGNORECASE
)
_SPACE = "\x7f"
"""Stands for a space within a name."""
_LP_STATEMENT = re.compile(rf"^[ \t]*[^\s:\\]+[ \t]*:|{LP_SECTION}", re.IGNORECASE | re.MULTILINE)


class Program(NamedTuple):
    """Optimise `offset + costs·x` with `row_lower ≤ Ax ≤ row_upper` and `lower ≤ x ≤ upper`."""

    sense: Literal["min", "max"]
    offset: float
    costs: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    columns: Sparse
    """Of `A`, with no zeros."""
    row_lower: Floats
    row_upper: Floats
    column_names: list[str]
    row_names: list[str]


@once_per_source
def read_program(source: Source) -> Program:
    form = program_format(source)
    if form is None:
        raise InputError(
            "the file starts like neither MPS nor LP",
            "Begin with NAME or ROWS, or with Minimize or Maximize.",
            line=1,
        )
    text = checked_text(source, form)
    model, complaints = _parse(text, form)
    if form == "mps" and any("fixed format" in complaint for complaint in complaints):
        model, complaints = _parse(_as_free_mps(text), form)
    for complaint in complaints:
        if model is not None and not _HARMLESS.search(complaint):
            cause = complaint.removesuffix(": ignored")
            raise InputError(cause, "Correct it.", line=_line_named(text, complaint))
    if model is None:
        detail = f": {complaints[0]}" if complaints else ""
        line = _line_named(text, detail) if form == "mps" else _first_bad_statement(text)
        raise InputError(f"this is not valid {form.upper()}{detail}", "Correct it.", line=line)
    program = _record(model)
    source.check_dimension(len(program.costs), "the number of variables")
    # Some modelling tools state the sense only in a comment.
    if re.match(r"\*SENSE:Max", source.head) and "OBJSENSE" not in source.head:
        source.warn("The objective is maximised, as the comment in line 1 says.")
        return program._replace(sense="max")
    return program


def _parse(text: str, form: str) -> tuple[Any, list[str]]:
    """HiGHS's model, or None, and its warnings and errors."""
    import highspy

    with tempfile.TemporaryDirectory(prefix="facetd-") as folder:
        path, log = Path(folder, f"program.{form}"), Path(folder, "log")
        path.write_bytes(text.encode())
        highs = highspy.Highs()
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("log_file", str(log))
        highs.setOptionValue("small_matrix_value", 1e-12)
        failed = highs.readModel(str(path)) == highspy.HighsStatus.kError
        highs.setOptionValue("log_file", "")
        logged = log.read_text("utf-8", "replace").replace(str(path), "the file")
    complaints = re.findall(r"^(?:WARNING|ERROR): *(.+)", logged, re.MULTILINE)
    return None if failed else highs.getModel(), [c for c in complaints if "the file" not in c]


def _as_free_mps(text: str) -> str:
    """HiGHS's parser for names with spaces passes over some kinds of bound, so avoid it."""
    lines = text.split("\n")
    for number, line in enumerate(lines):
        gaps = line[:1] + line[3:4] + line[12:14] + line[22:24]
        if gaps.isspace() and "'MARKER'" not in line:
            for start, end in ((4, 12), (14, 22), (39, 47)):
                name = line[start:end].strip()
                field = line[start:end].replace(name, name.replace(" ", _SPACE))
                line = line[:start] + field + line[end:]
            lines[number] = line
    return "\n".join(lines)


def _record(model: Any) -> Program:
    lp = model.lp_
    if model.hessian_.dim_:
        raise InputError("the objective is quadratic", "Give a linear one.")
    names, matrix = [name.replace(_SPACE, " ") for name in lp.col_names_], lp.a_matrix_
    types = np.array([kind.value for kind in lp.integrality_] or [0] * lp.num_col_, np.int8)
    if (types > 1).any():
        name = names[int((types > 1).argmax())]
        raise InputError(f"{name} is semi-continuous", "Model it with a binary variable.")
    costs = np.array(lp.col_cost_, np.float64)
    if not np.isfinite(costs).all():
        name = names[int(np.isfinite(costs).argmin())]
        raise InputError(f"the cost of {name} is not below 1e20", "Use a larger unit.")
    row_names = [name.replace(_SPACE, " ") for name in lp.row_names_] or [""] * lp.num_row_
    return Program(
        "max" if lp.sense_.value < 0 else "min",
        float(lp.offset_),
        costs,
        np.array(lp.col_lower_, np.float64),
        np.array(lp.col_upper_, np.float64),
        types == 1,
        Sparse(
            np.array(matrix.start_, np.int64),
            np.array(matrix.index_, np.int32),
            np.array(matrix.value_, np.float64),
        ),
        np.array(lp.row_lower_, np.float64),
        np.array(lp.row_upper_, np.float64),
        names,
        [
            name if name and not name.startswith("HiGHS_R") else str(row)
            for row, name in enumerate(row_names, 1)
        ],
    )


def _line_named(text: str, complaint: str) -> int | None:
    """The line that a complaint quotes a name from: for a repeated name, its last."""
    quoted = re.search(r'"([^"]+)"', complaint)
    if quoted is None:
        return None
    section = re.search(r"\b(COLUMNS|RHS|RANGES|BOUNDS)\b", complaint)
    start = max(text.find(f"\n{section[1]}"), 0) if section else 0
    places = list(re.compile(rf"(?<!\S){re.escape(quoted[1])}(?!\S)").finditer(text, start))
    if not places:
        return None
    return text.count("\n", 0, places[-1 if "duplicate" in complaint else 0].start()) + 1


def _first_bad_statement(text: str) -> int | None:
    """HiGHS names no line of an LP file, so find the shortest beginning that it refuses."""
    starts = [found.start() for found in _LP_STATEMENT.finditer(text)]
    bad = bisect.bisect_left(
        starts, True, lo=1, key=lambda end: _parse(f"{text[:end]}\nend\n", "lp")[0] is None
    )
    return text.count("\n", 0, starts[bad - 1]) + 1 if starts else None
