"""Lists of points whose header, if they have one, names no coordinates."""

from collections.abc import Sequence

import numpy as np

from facetd.api import Floats, InputError, Source, Table
from facetd_plugins.tables.header import (
    SAMPLE_ROWS,
    Header,
    Layout,
    has_margins,
    header_at,
    how_to_name,
)
from facetd_plugins.tables.labels import counts_rows
from facetd_plugins.tables.point_layout import GLOBE, first_row_of_numbers
from facetd_plugins.tables.vocabulary import IDS, LABELS, mentions

_NAME_THE_COLUMNS = "Add a header such as name,x,y or name,x,y,z or name,latitude,longitude."
_REGULAR_SHARE = 0.8
"""So many of the rows must be points, for the others to get an error of their own."""
_SURVEYED_DECIMALS = range(4, 9)
"""Degrees come with about so many decimals. Random planar points have fewer, or all 15."""


def sample_of_points(table: Table) -> list[list[str]]:
    """The first rows, if nearly all are two or three numbers after an optional label."""
    first = first_row_of_numbers(table)
    if first is None or len(table.row(first)) > 4:
        return []
    rows = [table.row(index) for index in range(first, min(table.shape[0], first + SAMPLE_ROWS))]
    width = len(rows[0])
    regular = [row for row in rows if len(row) == width and all(map(table.is_number, row[1:]))]
    is_labelled = not table.is_number(rows[0][0])
    if (is_labelled or width == 4) and 2 * len({row[0] for row in rows}) <= len(rows):
        return []
    is_regular = len(regular) >= max(_REGULAR_SHARE * len(rows) - 1, len(rows) / 2 + 0.5)
    return regular if is_regular else []


def bare_layout(source: Source, table: Table) -> Layout:
    """A row is an optional label and then two or three planar coordinates."""
    first = first_row_of_numbers(table)
    if first is None:
        raise InputError("no row holds two coordinates", _NAME_THE_COLUMNS)
    if not has_margins(table):
        _refuse_damaged_rows_above(table, first)
        first += _is_header_of_pandas(source, table, first)
    width, line = len(table.row(first)), int(table.lines[first])
    names = header_at(table, first).names
    has_names = any(name and not table.is_number(name) for name in names)
    header = Header(first, names if has_names else [""] * len(names), width, has_margins(table))
    cells = table.column(0, header.body)
    start = int(has_margins(table) or _starts_with_labels(source, table, header, cells))
    if not 2 <= width - start <= (2 if has_names else 3):
        raise InputError(
            f"it is not clear which of the {width} columns are coordinates",
            f"{_NAME_THE_COLUMNS[:-1]}, or {how_to_name('x', 'y')}.",
            line=line,
        )
    if has_names and _may_be_a_pair_of_degrees(table, header, start):
        raise InputError(
            f"{header.names[start]!r} could be the latitude or the longitude",
            f"To say which, {how_to_name('latitude', 'longitude')}. For a plane, name x and y.",
            line=line,
        )
    if has_names:
        source.warn(
            f"Line {header.line(table)} names no coordinates that are known, so the numbers were "
            f"read as planar points. {_NAME_THE_COLUMNS}"
        )
    elif source.array() is None:
        _warn_of_other_meanings(source, table, header, start)
    names_places = start and not has_margins(table) and not table.is_number(cells[0])
    kind = _kind_of_axes(source, table, header, start) if names_places and not has_names else "xyz"
    axes = dict(zip(kind, range(start, width), strict=False))
    return Layout(header, ({"label": 0} if start else {}) | axes)


def _kind_of_axes(source: Source, table: Table, header: Header, start: int) -> Sequence[str]:
    """Named places whose numbers are in range and have a surveyor's decimals are on the globe."""
    pairs = table.numbers(header.body, range(start, header.width))
    if not could_be_degrees(pairs, are_named=True):
        return "xyz"
    axes = GLOBE[::-1] if np.abs(pairs[:, 0]).max() > 90 else GLOBE
    source.warn(
        f"The columns have no names, and were read as {axes[0]} and {axes[1]}, since they look "
        "like degrees. If they are not, add a header such as name,x,y or name,longitude,latitude."
    )
    return axes


def could_be_edges(pairs: Floats) -> bool:
    """Pairs of different whole numbers that leave out none, counting from 0 or 1."""
    if (pairs != np.floor(pairs)).any() or (pairs[:, 0] == pairs[:, 1]).any():
        return False
    nodes = np.unique(pairs)
    return len(pairs) > 2 and nodes[0] in (0, 1) and nodes[-1] - nodes[0] == len(nodes) - 1


def could_be_degrees(coordinates: Floats, *, are_named: bool) -> bool:
    """Fractions in range that lie in a patch away from the origin, or have a surveyor's decimals.

    Columns that are called x and y get the benefit of the doubt unless they have those decimals.
    """
    if coordinates.shape[1] != 2 or (coordinates == np.floor(coordinates)).all():
        return False
    sizes = np.abs(coordinates)
    if sizes.max() > 180 or sizes.max(axis=0).min() > 90:
        return False
    is_patch = bool((sizes.min(axis=0) > np.ptp(coordinates, axis=0)).any())
    decimals = next((k for k in range(12) if (coordinates == coordinates.round(k)).all()), 15)
    if is_patch:
        return not are_named or decimals >= _SURVEYED_DECIMALS.start
    return sizes.max() > 10 and (decimals in _SURVEYED_DECIMALS or (not are_named and decimals < 4))


def _may_be_a_pair_of_degrees(table: Table, header: Header, start: int) -> bool:
    """Documents give `"location": [a, b]` in either order. It arrives as two numbered columns."""
    is_numbered = [name[-2:] for name in header.names[start : start + 2]] == [" 1", " 2"]
    return is_numbered and could_be_degrees(
        table.numbers(header.body, [start, start + 1]), are_named=False
    )


def _refuse_damaged_rows_above(table: Table, first: int) -> None:
    """A damaged first point must not pass for a title."""
    for index in range(first):
        cells = table.row(index)
        if cells != [str(table.shape[0] - first)] and any(map(table.is_number, cells)):
            raise InputError(
                "the row is neither a point nor a header",
                f"Complete or remove it. {_NAME_THE_COLUMNS}",
                line=int(table.lines[index]),
            )


def _is_header_of_pandas(source: Source, table: Table, first: int) -> bool:
    """pandas numbers columns that have no names, and writes each real number with a point."""
    cells = table.row(first)
    numbers = cells[not cells[0] :]
    if source.array() is not None or numbers != list(map(str, range(len(numbers)))):
        return False
    below = [table.row(index) for index in range(first + 1, table.shape[0])[:SAMPLE_ROWS]]
    is_real = all("." in cell for row in below for cell in row[not cells[0] :])
    is_header = bool(below) and (is_real or not cells[0])
    if is_header:
        source.warn(f"Line {table.lines[first]} was taken as the header that pandas writes.")
    elif first == 0:
        source.warn(
            "Line 1 was read as a point. If it is the header that pandas writes, remove it."
        )
    return is_header


def _starts_with_labels(source: Source, table: Table, header: Header, cells: list[str]) -> bool:
    if header.width == 2 or (header.width == 3 and source.array() is not None):
        return False
    is_text = 2 * sum(map(table.is_number, cells)) <= len(cells)
    if is_text or mentions(header.names[0], IDS.union(LABELS)):
        return True
    if counts_rows(cells):
        source.warn(
            "The first column counts the rows, so it was read as ids, not as a coordinate. "
            + _NAME_THE_COLUMNS
        )
        return True
    if header.width == 3 and all(map(str.isdecimal, cells)):
        raise InputError(
            "it is not clear whether the first column holds ids or x",
            f"{_NAME_THE_COLUMNS[:-1]}, or {how_to_name('x', 'y')}.",
            line=int(table.lines[header.first]),
        )
    return False


def _warn_of_other_meanings(source: Source, table: Table, header: Header, start: int) -> None:
    count = table.shape[0] - header.first
    if header.width - start == 3:
        source.warn(f"The last three columns were read as x, y and z. {_NAME_THE_COLUMNS}")
    if header.width == 2 and count > 2 and str(count - 1) in table.row(header.first):
        source.warn(
            f"Line {table.lines[header.first]} was read as a point, though it holds the number of "
            f"rows below it. {_NAME_THE_COLUMNS}"
        )
    if header.width == 2 and could_be_edges(table.numbers(header.body, [0, 1])):
        source.warn("The rows were read as points. If they are edges, add the header from,to.")
