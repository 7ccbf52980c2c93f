"""Rows of a table that are not data: totals, and rows that a delimiter in a cell has widened."""

import re
from collections.abc import Sequence

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import is_summary

_MAY_SUM_UP = re.compile(
    r"^$|^(?:all|overall|m(?:in|ax)(?:imum)?|median|centroid|Σ)$|total|\b(?:sum|mean|average)\b",
    re.IGNORECASE,
)
_HINT = re.compile("tota|sum|gesamt|average|avg|mean|all|min|max|median|centroid|σ")
"""A quick test that every label passes which `is_summary` or `_MAY_SUM_UP` could accept."""
_COMPARED_COLUMNS = 50
_MOST_SUSPECTS = 20
_NO_COINCIDENCE = 10
"""So many numbers rarely add up to the last row by chance."""


def check_for_summaries(
    source: Source, labels: Sequence[str], values: Floats, lines: Indices, what: str = "row"
) -> None:
    """Refuse a row that sums up others, by its label or by a doubtful label and its numbers.

    `labels` is empty if there are none. Where only the numbers tell, there is a warning.
    """
    values = values[:, :_COMPARED_COLUMNS]
    hinted = [at for at, label in enumerate(labels) if not label or _HINT.search(label.lower())]
    suspects = [at for at in hinted if _MAY_SUM_UP.search(labels[at])]
    if len(suspects) == len(labels):
        suspects = []
    found = [at for at in hinted if is_summary(labels[at])]
    found += [at for at in suspects[-_MOST_SUSPECTS:] if _sums_up(values, at, suspects, labels[at])]
    if found:
        name = repr(labels[found[0]]) if labels[found[0]] else f"the {what} without a label"
        raise InputError(
            f"{name} looks like a summary of the other {what}s",
            "Remove it, or give it another name.",
            line=int(lines[found[0]]),
        )
    others = _finite(values[:-1])
    is_sum = np.count_nonzero(others) >= _NO_COINCIDENCE and _agree(values[-1], others.sum(axis=0))
    # A copy of one huge row, as those that pad a matrix, is nearly the sum too.
    if is_sum and not (others == values[-1]).all(axis=1).any():
        source.warn(f"The last {what} is the sum of the others. If it holds totals, remove it.")


def refuse_wider_rows(table: Table, rows: slice, width: int) -> None:
    for index in np.arange(table.shape[0])[rows][table.lengths[rows] > width].tolist():
        if (count := len(table.row(index))) > width:
            raise InputError(
                f"the row has {count} cells, but the table has {width} columns",
                "Put quotes round names and numbers that hold the delimiter, such as a comma, "
                "and name each column in the header.",
                line=int(table.lines[index]),
            )


def _sums_up(values: Floats, row: int, suspects: list[int], label: str) -> bool:
    """All other rows, or as a subtotal those since the suspect before it."""
    start = max((at + 1 for at in suspects if at < row), default=0)
    for part in (np.delete(values, suspects, axis=0), values[start:row]):
        if len(part) < 2:
            continue
        known = np.ma.masked_invalid(part)
        ways = (
            (np.ma.sum, np.ma.mean, np.ma.median, np.ma.min, np.ma.max) if label else (np.ma.sum,)
        )
        if any(_agree(values[row], way(known, axis=0).filled(0.0)) for way in ways):
            return True
    return False


def _agree(row: Floats, summary: Floats) -> bool:
    """Within the rounding of a displayed number, and but for the corner of a table of totals."""
    close = np.isclose(_finite(row), summary, rtol=1e-3, atol=0.0) | (
        (row != np.rint(row)) & np.isclose(row, summary, rtol=0.0, atol=0.005)
    )
    return bool(summary.any() and close[: -1 if len(row) > 2 and np.isinf(row[-1]) else None].all())


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)
