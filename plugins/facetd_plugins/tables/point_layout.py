"""Which columns of a table hold the coordinates of points."""

from collections import defaultdict
from typing import NamedTuple

from facetd.api import Source, Table
from facetd_plugins.tables.coordinates import is_pair, is_wkt
from facetd_plugins.tables.header import (
    MOST_COLUMNS,
    SAMPLE_ROWS,
    Header,
    Layout,
    Roles,
    find_layout,
    has_margins,
    header_at,
)
from facetd_plugins.tables.vocabulary import (
    ADDRESSES,
    AXES,
    AXIS_QUALIFIERS,
    SIDES,
    mentions,
    words,
)

GLOBE = ("latitude", "longitude")
PLANE = ("x", "y")
POINT_ROLES = frozenset([*AXES, "coordinates", "label", "degree"])
_POSITIONS = AXIS_QUALIFIERS.union(*AXES.values(), ["xy", "wkt", "geom", "geolocation"])


class AxisGroup(NamedTuple):
    """Columns whose headers differ only in the axis, such as `pickup_lat` and `pickup_lng`."""

    owner: tuple[str, ...]
    """The words that they share, other than those which add nothing."""
    columns: dict[str, list[int]]

    @property
    def is_on_globe(self) -> bool:
        return "latitude" in self.columns


def point_layout(source: Source, table: Table) -> Layout | None:
    """The columns that a header or the user names as coordinates, or whose cells are points."""
    layout = find_layout(source, table, lambda header, given: _roles(table, header, given))
    if layout is None and not source.named_columns and table.shape[1] <= MOST_COLUMNS:
        bare = header_at(table, 0)
        if (column := _column_of_pairs(table, bare)) is not None:
            return Layout(bare, {"coordinates": column})
    return layout


def axis_groups(names: list[str]) -> list[AxisGroup]:
    """Each set of coordinates that a header names. Those without an owner come first."""
    groups: dict[tuple[tuple[str, ...], bool], dict[str, list[int]]] = defaultdict(dict)
    # Beside south or west, north and east are places too.
    are_places = not {("south",), ("west",)}.isdisjoint(map(words, names))
    for at, name in enumerate(names):
        rest = [word for word in words(name) if word not in AXIS_QUALIFIERS]
        axes = [axis for axis, terms in AXES.items() if not terms.isdisjoint(rest)]
        if len(axes) == 2 and (axes[0], axes[1]) in [("y", "latitude"), ("x", "longitude")]:
            rest = [word for word in rest if word not in AXES[axes[0]]]
            del axes[0]
        if len(axes) != 1:
            continue
        owner = tuple(word for word in rest if word not in AXES[axes[0]])
        is_region = not {"north", "east"}.isdisjoint(rest) and (are_places or owner)
        if axes[0] in GLOBE or not (is_region or SIDES.intersection(owner)):
            groups[owner, axes[0] in GLOBE].setdefault(axes[0], []).append(at)
    whole = [
        AxisGroup(owner, columns)
        for (owner, is_on_globe), columns in groups.items()
        if set(GLOBE if is_on_globe else PLANE) <= columns.keys()
    ]
    return sorted(whole, key=lambda group: (bool(group.owner), not group.is_on_globe))


def has_only_addresses(table: Table) -> bool:
    """Whether the header names addresses, and no row has the numbers of a point."""
    names = map(words, table.row(0)[:MOST_COLUMNS])
    return any(name and ADDRESSES.issuperset(name) for name in names) and (
        first_row_of_numbers(table) is None
    )


def first_row_of_numbers(table: Table) -> int | None:
    for index in range(has_margins(table), min(table.shape[0], SAMPLE_ROWS)):
        if sum(map(table.is_number, table.row(index)[:MOST_COLUMNS])) >= 2:
            return index
    return None


def _roles(table: Table, header: Header, given: Roles) -> Roles | None:
    if "coordinates" in given or {*GLOBE} <= given.keys() or {*PLANE} <= given.keys():
        return given
    names = ["" if at in given.values() else name for at, name in enumerate(header.names)]
    for axis in given.keys() & AXES.keys():
        names[given[axis]] = axis
    groups = [each for each in axis_groups(names) if given.keys() & AXES.keys() <= {*each.columns}]
    if groups and not _labels_rows_too(table, header):
        return {axis: columns[0] for axis, columns in groups[0].columns.items()} | given
    if any(is_pair(table, name) for name in names) or given.keys() & AXES.keys():
        return None
    column = _column_of_pairs(table, header)
    return {"coordinates": column} | given if column is not None and names[column] else None


def _labels_rows_too(table: Table, header: Header) -> bool:
    """In a table of distances between places called x and y, those names stand beside the rows."""
    below = set(table.column(0, slice(header.first, header.first + SAMPLE_ROWS)))
    return len(below) > 1 and below <= set(header.names[1:])


def _column_of_pairs(table: Table, header: Header) -> int | None:
    """Pairs of whole numbers could be anything, so those need a header that speaks of places."""
    if header.first == table.shape[0]:
        return None
    for at, cell in enumerate(table.row(header.first)[: len(header.names)]):
        if is_pair(table, cell):
            cells = table.column(at, slice(header.first, header.first + SAMPLE_ROWS))
            is_named = mentions(header.names[at], _POSITIONS)
            is_fractional = any(each.count(".") == 2 for each in cells)
            mostly = 2 * sum(is_pair(table, each) for each in cells) > len(cells)
            if mostly and (is_named or is_fractional or is_wkt(cell)):
                return at
    return None
