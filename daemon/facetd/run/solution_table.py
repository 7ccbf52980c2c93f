"""A solution as a pandas DataFrame."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

from facetd.run.answer import StandIns, is_stand_in

_WHOLE = re.compile(r"0|-?[1-9][0-9]*")
_REAL = re.compile(r"-?((0|[1-9][0-9]*)(\.[0-9]+)?(e[-+]?[0-9]+)?|inf)")


def frame_of(table: str | None, description: dict[str, Any], stand_ins: StandIns) -> Any:
    """The text of a CSV file as a frame, or else the first list or dict of the description."""
    try:
        import pandas
    except ImportError:
        raise ImportError("Result.to_frame needs pandas: pip install pandas") from None
    columns = _parsed(table, description) if table else _tabulated(description)
    return pandas.DataFrame(
        {name: pandas.Series(stand_ins.replaced(cells)) for name, cells in columns.items()}
    )


def _parsed(table: str, description: dict[str, Any]) -> dict[str, list[Any]]:
    """A last column whose header is a plural, or that runs on, holds a list in each row."""
    header, *lines = filter(None, csv.reader(io.StringIO(table)))
    names = set(_texts_in(description))
    rows = [[_value(cell, names) for cell in line] for line in lines]
    last = len(header) - 1
    if any(len(row) != len(header) for row in rows) or (
        header[last].endswith("s") and any(is_stand_in(row[last]) for row in rows)
    ):
        rows = [[*row[:last], *[None] * (last - len(row)), row[last:]] for row in rows]
    return {name: [row[column] for row in rows] for column, name in enumerate(header)}


def _value(cell: str, names: set[str]) -> Any:
    """A label stays text, and loses the apostrophe that keeps a spreadsheet from running it."""
    if cell in names:
        return cell
    if cell.startswith("'") and cell[1:] in names:
        return cell[1:]
    if _WHOLE.fullmatch(cell):
        return int(cell)
    return float(cell) if _REAL.fullmatch(cell) else cell or None


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | dict):
        for member in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(member)


def _tabulated(description: dict[str, Any]) -> dict[str, list[Any]]:
    for key, entry in description.items():
        if isinstance(entry, dict):
            return {"name": list(entry), "value": list(entry.values())}
        if isinstance(entry, list):
            return {key: entry}
    return {key: [entry] for key, entry in description.items()}
