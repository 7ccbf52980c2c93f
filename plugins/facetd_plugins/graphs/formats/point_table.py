"""Tables with a point in each row: planar, spatial, or latitude and longitude."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import is_summary, refuse_mixed_units
from facetd_plugins.graphs.formats.labels import Labels, are_consecutive, table_labels
from facetd_plugins.graphs.formats.stray_rows import check_for_summaries, refuse_wider_rows
from facetd_plugins.graphs.metric import Metric, coordinate_metric, off_the_globe

_ROLES = {
    name: role
    for role, names in {
        "x": "x east easting",
        "y": "y north northing",
        "z": "z",
        "latitude": "lat latitude latitud latitudine breite breitengrad",
        "longitude": "lon lng long longitude longitud longitudine lange laenge langengrad",
    }.items()
    for name in names.split()
}
# Words that may stand beside the name of an axis, as in `stop_lat` or `X coordinate (km)`.
_QUALIFIERS = (
    "coord coords coordinate coordinates pos position deg degrees dd decimal wgs84 gps geo "
    "m km mm cm ft mi stop city point node site location customer"
)
_LABELS = "name label city stop town place site location customer point node id"
_ADDRESSES = ["address"], ["street"], ["street", "address"], ["postcode"], ["zip"], ["adresse"]
_SAMPLE_ROWS = 30
"""How far down to look for the header, and how many rows then show what the table is."""
_NAME_THE_COLUMNS = "Add a header such as name,x,y or name,x,y,z or name,latitude,longitude."


@dataclass(frozen=True)
class PointTable:
    metric: Metric
    labels: Labels | None


class _Header(NamedTuple):
    row: int
    names: list[list[str]]
    """The words of each cell."""
    roles: list[str]


def has_point_header(table: Table) -> bool:
    """Whether a header names coordinates."""
    return _find_header(table) is not None


def has_only_addresses(table: Table) -> bool:
    """Whether the header names addresses, and no row has the numbers of a point."""
    named = any(_words(cell) in _ADDRESSES for cell in table.row(0))
    return named and not has_point_header(table) and _first_data_row(table) is None


def has_point_rows(table: Table) -> bool:
    """Whether nearly all rows are two or three numbers, after an optional label of their own."""
    first = _first_data_row(table)
    if first is None:
        return False
    rows = [table.row(index) for index in range(first, min(table.shape[0], first + _SAMPLE_ROWS))]
    width = len(rows[0])
    regular = [row for row in rows if len(row) == width and all(map(table.is_number, row[1:]))]
    labelled = not table.is_number(rows[0][0])
    if (labelled or width == 4) and 2 * len({row[0] for row in rows}) <= len(rows):
        return False
    return width <= 4 and len(regular) >= max(0.8 * len(rows) - 1, len(rows) / 2 + 0.5)


def may_be_another_list(table: Table) -> bool:
    """Whether rows that pass `has_point_rows` could as well be items, edges or the like."""
    if _first_data_row(table) != 0:
        return True
    if table.shape[0] < table.shape[1] and _has_infinity(table):
        return True  # It forbids a pair in a table of costs.
    # Many benchmark formats are white space and numbers, and open with counts.
    return table.delimiter == " " and len(table.row(0)) == 2 and _is_count(table.row(0)[0])


def read_point_table(source: Source) -> PointTable:
    table = source.table()
    header = _find_header(table)
    if has_only_addresses(table):
        raise InputError(
            "the stops have addresses but no coordinates, and facetd does not look addresses up",
            "Add the columns latitude and longitude, or give a table of distances.",
            line=int(table.lines[0]),
        )
    if is_summary(next(filter(None, table.row(table.shape[0] - 1)))):
        raise InputError(
            "the last row looks like a summary, not a point",
            "Remove it, or give the point another name.",
            line=int(table.lines[-1]),
        )
    return _read_unnamed(source, table) if header is None else _read_named(source, table, header)


def point_column(table: Table, name: str) -> Floats | None:
    """A number for each point, from the column with this name in lower case, if there is one."""
    header = _find_header(table)
    if header is None or [name] not in header.names:
        return None
    column = header.names.index([name]) + _lacks_first_name(table, header)
    return table.numbers(slice(header.row + 1, None), [column]).ravel()


def _has_infinity(table: Table) -> bool:
    cells = (cell for index in range(table.shape[0]) for cell in table.row(index))
    return any(table.is_number(cell) and not re.search(r"\d", cell) for cell in cells)


def _is_count(cell: str) -> bool:
    return cell.isdecimal() and len(cell.lstrip("0")) > 0


def _words(cell: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[XYZ]$)", " ", re.sub(r"[(\[].*", "", cell))
    plain = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower()
    return re.findall(r"[a-z0-9]+", re.sub(r"\b([xyz])(?=coord|pos)", r"\1 ", plain))


def _role(words: list[str]) -> str:
    rest = [word for word in words if word not in _QUALIFIERS.split()]
    return _ROLES.get(rest[0], "") if len(rest) == 1 else ""


def _find_header(table: Table) -> _Header | None:
    for index in range(min(table.shape[0], _SAMPLE_ROWS)):
        cells = table.row(index)
        if sum(map(table.is_number, cells)) >= 2:
            break
        names = [_words(cell) for cell in cells]
        roles = [_role(words) for words in names]
        if ["south"] in names or ["west"] in names:  # Then north and east are places too.
            roles = ["" if words in (["north"], ["east"]) else _role(words) for words in names]
        if {"x", "y"} <= set(roles) or {"latitude", "longitude"} <= set(roles):
            # In a table of distances between places called x and y, they label the rows too.
            below = table.column(0, slice(index + 1, index + _SAMPLE_ROWS))
            is_matrix = len(set(below)) > 1 and set(below) <= set(cells[1:])
            return None if is_matrix else _Header(index, names, roles)
    return None


def _first_data_row(table: Table) -> int | None:
    for index in range(min(table.shape[0], _SAMPLE_ROWS)):
        if sum(map(table.is_number, table.row(index))) >= 2:
            return index
    return None


def _read_named(source: Source, table: Table, header: _Header) -> PointTable:
    roles, line = header.roles, int(table.lines[header.row])
    on_globe = {"latitude", "longitude"} <= set(roles)
    if on_globe and {"x", "y"} <= set(roles):
        raise InputError(
            "the table has both x and y, and latitude and longitude",
            "Rename or remove the pair that is not to be used.",
            line=line,
        )
    axes = ["latitude", "longitude"] if on_globe else [axis for axis in "xyz" if axis in roles]
    for axis in axes:
        if roles.count(axis) > 1:
            raise InputError(f"two columns are named as {axis}", "Rename one.", line=line)
    rows = slice(header.row + 1, None)
    if header.row + 1 == table.shape[0]:
        raise InputError("there are no points below the header", "Add a row for each.", line=line)
    # R writes no name above its row labels.
    shift = int(_lacks_first_name(table, header))
    refuse_wider_rows(table, rows, max(len(roles), table.lengths[header.row]) + shift)
    coordinates = table.numbers(rows, [roles.index(axis) + shift for axis in axes])
    refuse_mixed_units((table.row(header.row)[roles.index(axis)] for axis in axes), line)
    if on_globe:
        _refuse_off_the_globe(coordinates, table.lines[rows])
    elif _could_be_degrees(coordinates) and (coordinates != coordinates.round(3)).any():
        source.warn(
            "The points were read as planar. If they are degrees, as a GIS writes them, rename "
            "x to longitude and y to latitude."
        )
    column = 0 if shift else _label_column(table, header)
    cells = None if column is None else table.column(column, rows)
    check_for_summaries(source, cells or [], coordinates, table.lines[rows])
    return PointTable(
        coordinate_metric("GREAT_CIRCLE" if on_globe else "EUCLIDEAN", coordinates),
        None if cells is None else table_labels(source, cells, table.lines[rows]),
    )


def _lacks_first_name(table: Table, header: _Header) -> bool:
    rows = slice(header.row + 1, None)
    if not header.roles[0] or (table.lengths[rows] != table.lengths[header.row] + 1).any():
        return False
    cells = table.column(0, rows)
    return _counts_rows(cells) or not any(map(table.is_number, cells))


def _label_column(table: Table, header: _Header) -> int | None:
    """By its name; else the first with text; else the first column, if it tells rows apart."""
    rows = slice(header.row + 1, None)
    others = [
        column
        for column, role in enumerate(header.roles)
        if not role and any(table.column(column, rows))
    ]
    for label in _LABELS.split():
        for column in others:
            if header.names[column][-1:] == [label] and _mostly_distinct(table, column, rows):
                return column
    for column in others:
        is_text = not table.is_number(table.column(column, rows)[0])
        if (is_text or column == 0) and _mostly_distinct(table, column, rows):
            return column
    return None


def _mostly_distinct(table: Table, column: int, rows: slice) -> bool:
    cells = table.column(column, rows)
    return 2 * len(set(cells)) > len(cells)


def _refuse_off_the_globe(coordinates: Floats, lines: Indices) -> None:
    outside = off_the_globe(coordinates)
    if outside.any():
        latitude, longitude = coordinates[outside.argmax()]
        raise InputError(
            f"latitude {latitude:.10g}, longitude {longitude:.10g} is not on the globe",
            "Give degrees, and check that the columns are not swapped; name planar ones x and y.",
            line=int(lines[outside.argmax()]),
        )


def _read_unnamed(source: Source, table: Table) -> PointTable:
    first = _first_data_row(table)
    if first is None:
        raise InputError("no row holds two coordinates", _NAME_THE_COLUMNS)
    _account_for_rows_above(source, table, first)
    rows, width = slice(first, None), len(table.row(first))
    refuse_wider_rows(table, rows, width)
    cells = table.column(0, rows)
    labelled = _starts_with_labels(source, table, cells, width, int(table.lines[first]))
    coordinates = table.numbers(rows, range(labelled, width))
    if width == 2 and len(cells) > 2 and cells[0] == str(len(cells) - 1) and source.array() is None:
        source.warn(
            f"Line {table.lines[first]} was read as a point, though it starts with the number of "
            f"rows below it. {_NAME_THE_COLUMNS}"
        )
    if _could_be_degrees(coordinates) and source.array() is None:
        source.warn(
            "The points were read as planar. If they are degrees, add a header that names "
            "the columns latitude and longitude."
        )
    if width == 2 and _could_be_edges(coordinates):
        source.warn("The rows were read as points. If they are edges, add the header from,to.")
    if labelled and width == 4 and source.array() is None:
        source.warn(f"The last three columns were read as x, y and z. {_NAME_THE_COLUMNS}")
    check_for_summaries(source, cells if labelled else [], coordinates, table.lines[rows])
    labels = table_labels(source, cells, table.lines[rows]) if labelled else None
    return PointTable(coordinate_metric("EUCLIDEAN", coordinates), labels)


def _account_for_rows_above(source: Source, table: Table, first: int) -> None:
    """A damaged first point must not pass for a title."""
    for index in range(first):
        cells, line = table.row(index), int(table.lines[index])
        if cells == [str(table.shape[0] - first)]:
            continue
        if any(map(table.is_number, cells)):
            raise InputError(
                "the row is neither a point nor a header",
                f"Complete or remove it. {_NAME_THE_COLUMNS}",
                line=line,
            )
        if index == first - 1:
            source.warn(
                f"Line {line} names no coordinates that are known, so it was skipped and the "
                f"numbers were read as planar points. {_NAME_THE_COLUMNS}"
            )


def _starts_with_labels(
    source: Source, table: Table, cells: list[str], width: int, line: int
) -> bool:
    if width == 2 or (width == 3 and source.array() is not None):
        return False
    if width <= 4 and 2 * sum(map(table.is_number, cells)) <= len(cells):
        return True
    if width <= 4 and _counts_rows(cells):
        source.warn(
            "The first column counts the rows, so it was read as ids, not as a coordinate. "
            + _NAME_THE_COLUMNS
        )
        return True
    if width == 3 and not all(map(str.isdecimal, cells)):
        return False
    raise InputError(
        f"it is not clear which of the {width} columns are coordinates",
        _NAME_THE_COLUMNS,
        line=line,
    )


def _counts_rows(cells: list[str]) -> bool:
    return are_consecutive([cell.lstrip("0") or "0" for cell in cells])


def _could_be_edges(pairs: Floats) -> bool:
    """Pairs of different numbers that leave out none, counting from 0 or 1."""
    if (pairs != np.floor(pairs)).any() or (pairs[:, 0] == pairs[:, 1]).any():
        return False
    nodes = np.unique(pairs)
    return len(pairs) > 2 and nodes[0] in (0, 1) and nodes[-1] - nodes[0] == len(nodes) - 1


def _could_be_degrees(coordinates: Floats) -> bool:
    """Fractions within range, in a patch that lies well away from the origin."""
    if coordinates.shape[1] != 2 or (coordinates == np.floor(coordinates)).all():
        return False
    sizes = np.abs(coordinates)
    in_range = sizes.max() <= 180 and sizes.max(axis=0).min() <= 90
    return bool(in_range and (sizes.min(axis=0) > np.ptp(coordinates, axis=0)).any())
