"""Tables with a point in each row: planar, spatial, or latitude and longitude."""

import re
from dataclasses import dataclass

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import is_summary, refuse_mixed_units
from facetd_plugins.graphs.metric import Metric, coordinate_metric, off_the_globe
from facetd_plugins.tables.bare_points import bare_layout, could_be_degrees
from facetd_plugins.tables.coordinates import is_pair, read_degrees, read_pairs
from facetd_plugins.tables.header import Layout, how_to_name, label_column, listed
from facetd_plugins.tables.labels import Labels, table_labels
from facetd_plugins.tables.point_layout import (
    GLOBE,
    PLANE,
    axis_groups,
    has_only_addresses,
    point_layout,
)
from facetd_plugins.tables.stray_rows import check_for_summaries, refuse_wider_rows
from facetd_plugins.tables.vocabulary import AXES, unit_of, words

_SAME_SHAPE = 0.95
"""The least correlation between the distances of two sets of coordinates of the same points."""
_COMPARED_POINTS = 60
_PLACEHOLDERS = (-1, -99, -999, -9999, -99999)


@dataclass(frozen=True)
class PointTable:
    metric: Metric
    labels: Labels | None
    layout: Layout
    unit: str | None


def read_point_table(source: Source) -> PointTable:
    table = source.table()
    named = point_layout(source, table)
    if named is None and has_only_addresses(table):
        raise InputError(
            "the stops have addresses but no coordinates, and facetd does not look addresses up",
            "Add the columns latitude and longitude, or give a table of distances.",
            line=int(table.lines[0]),
        )
    if is_summary(next(filter(None, table.row(table.shape[0] - 1)), "")):
        raise InputError(
            "the last row looks like a summary, not a point",
            "Remove it, or give the point another name.",
            line=int(table.lines[-1]),
        )
    layout = named or bare_layout(source, table)
    header, lines = layout.header, table.lines[layout.header.body]
    if len(lines) == 0:
        cause = "there are no points below the header"
        raise InputError(cause, "Add a row for each.", line=header.line(table))
    refuse_wider_rows(table, header.body, header.width)
    if "coordinates" in layout.roles:
        coordinates, is_on_globe = _one_cell(source, table, layout)
    else:
        coordinates, is_on_globe = _columns(source, table, layout)
    if is_on_globe:
        _check_degrees(source, coordinates, lines)
    _warn_of_placeholders(source, coordinates, lines)
    if named and not source.named_columns.keys() & AXES.keys():
        _account_for_other_axes(source, table, layout, coordinates)
    column = label_column(table, layout) if named else layout.roles.get("label")
    cells = [] if column is None else table.column(column, header.body)
    check_for_summaries(source, cells, coordinates, lines)
    return PointTable(
        coordinate_metric("GREAT_CIRCLE" if is_on_globe else "EUCLIDEAN", coordinates),
        None if column is None else table_labels(source, cells, lines),
        layout if column is None else Layout(header, {"label": column} | layout.roles),
        "km" if is_on_globe else unit_of(layout.name("x")) if "x" in layout.roles else None,
    )


def _columns(source: Source, table: Table, layout: Layout) -> tuple[Floats, bool]:
    """The coordinates, and whether they are latitude and longitude."""
    roles, body, line = layout.roles, layout.header.body, layout.header.line(table)
    if "latitude" in roles:
        if extra := roles.keys() & {"x", "y", "z"}:
            cause = f"{listed(sorted(extra))} cannot go with latitude and longitude"
            raise InputError(cause, "Name one kind of coordinates.")
        angles = read_degrees(table, body, roles["latitude"], roles["longitude"])
        if all(re.search(r"(?<![a-z])rad(ians?)?\b", layout.name(a), re.I) for a in GLOBE):
            angles = np.degrees(angles)
        return angles, True
    axes = [axis for axis in "xyz" if axis in roles]
    coordinates = table.numbers(body, [roles[axis] for axis in axes])
    refuse_mixed_units(map(layout.name, axes), line)
    is_guessed = not source.named_columns.keys() & AXES.keys() and source.array() is None
    if is_guessed and could_be_degrees(coordinates, are_named=layout.name("x") != ""):
        source.warn(
            "The points were read as planar. If they are degrees, call the columns latitude and "
            f"longitude, or {how_to_name(*GLOBE)}."
        )
    return coordinates, False


def _one_cell(source: Source, table: Table, layout: Layout) -> tuple[Floats, bool]:
    """The header says which of a pair comes first. Otherwise the cells or custom do."""
    body, name = layout.header.body, layout.name("coordinates")
    pairs = read_pairs(table.column(layout.roles["coordinates"], body), table.lines[body])
    told = words(re.sub(r"[(\[]", " ", name))
    order = [axis for word in told for axis, terms in AXES.items() if word in terms]
    values = pairs.values[:, ::-1] if pairs.is_wkt else pairs.values
    if pairs.is_geographic:
        return values, True
    if {*GLOBE} <= {*order}:
        is_reversed = order.index("longitude") < order.index("latitude") and not pairs.is_wkt
        return (values[:, ::-1] if is_reversed else values), True
    shown = repr(layout.header.shown(layout.roles["coordinates"]))
    is_planar = {*PLANE} <= {*order} or "xy" in told or (values == np.floor(values)).all()
    if not is_planar and not off_the_globe(values).any():
        first = "longitude and latitude" if pairs.is_wkt else "latitude and longitude"
        source.warn(
            f"The pairs in {shown} were read as {first}, in that order. To say what they are, "
            "call the column `lat lon`, `lon lat` or `x y`."
        )
        return values, True
    if not is_planar and not pairs.is_wkt and not off_the_globe(values[:, ::-1]).any():
        source.warn(
            f"The pairs in {shown} were read as longitude and latitude, since the first can be no "
            "latitude. If they are planar, call the column `x y`."
        )
        return values[:, ::-1], True
    source.record(remark=f"The pairs in {shown} were read as planar x and y.")
    return pairs.values, False


def _check_degrees(source: Source, coordinates: Floats, lines: Indices) -> None:
    outside = off_the_globe(coordinates)
    if outside.any():
        latitude, longitude = coordinates[outside.argmax()]
        raise InputError(
            f"latitude {latitude:.10g}, longitude {longitude:.10g} is not on the globe",
            "Give degrees, and check that the columns are not swapped. If they are planar, "
            f"{how_to_name(*PLANE)}.",
            line=int(lines[outside.argmax()]),
        )
    is_zero = ~coordinates.any(axis=1)
    others = coordinates[~is_zero]
    if is_zero.any() and len(others) > 1 and (others != np.floor(others)).any():
        source.warn(
            f"Line {lines[is_zero.argmax()]} has latitude and longitude 0, which was read as a "
            "place in the Atlantic. If its position is unknown, remove the row."
        )


def _warn_of_placeholders(source: Source, coordinates: Floats, lines: Indices) -> None:
    """-1 or -9999 on every axis marks an unknown position, if it lies far from the other points."""
    is_mark = np.isin(coordinates[:, 0], _PLACEHOLDERS) & (np.ptp(coordinates, axis=1) == 0)
    others = coordinates[~is_mark]
    if is_mark.any() and len(others) > 2 and (others > 1).all(axis=0).any():
        source.warn(
            f"Line {lines[is_mark.argmax()]} has {coordinates[is_mark.argmax(), 0]:g} for each "
            "coordinate, which was read as a place. If its position is unknown, remove the row."
        )


def _account_for_other_axes(source: Source, table: Table, layout: Layout, chosen: Floats) -> None:
    """A second set of coordinates is passed over only if it is plainly not what is meant."""
    header, line = layout.header, layout.header.line(table)
    if "coordinates" in layout.roles:
        top = table.row(header.first)
        pairs = [header.shown(at) for at, cell in enumerate(top) if is_pair(table, cell)]
        if len(pairs) > 1 and "coordinates" not in source.named_columns:
            cause = f"each of {listed(pairs[:4])} holds points"
            raise InputError(cause, f"To choose, {how_to_name('coordinates')}.", line=line)
        return
    used, *others = axis_groups(header.names)
    for axis, columns in used.columns.items():
        if len(columns) > 1:
            cause = f"two columns are named as {axis}"
            raise InputError(cause, f"Rename one, or {how_to_name(axis)}.", line=line)
    for other in others:
        axes = GLOBE if other.is_on_globe else PLANE
        columns = [other.columns[axis][0] for axis in axes]
        names = listed(header.names[at] for at in columns)
        # The two ends of short trips are nearly the same points, and no copies of each other.
        may_be_copy = not used.owner or used.is_on_globe != other.is_on_globe
        if may_be_copy and _are_the_same(table, layout, columns, chosen):
            if other.is_on_globe and not used.is_on_globe:
                source.warn(f"Distances are planar. To measure by {names}, {how_to_name(*GLOBE)}.")
        elif other.owner and not used.owner:
            source.warn(f"The columns {names} were passed over: only one point a row is read.")
        else:
            own = listed(layout.name(axis) for axis in (GLOBE if used.is_on_globe else PLANE))
            raise InputError(
                f"the table has both {own}, and {names}",
                f"Each row can be only one point. To choose, {how_to_name(*axes)}.",
                line=line,
            )


def _are_the_same(table: Table, layout: Layout, columns: list[int], chosen: Floats) -> bool:
    """Whether two more columns place the same points, as a map projection of degrees does."""
    first = layout.header.first
    try:
        other = table.numbers(slice(first, first + _COMPARED_POINTS), columns)
    except InputError:
        return False
    sample = chosen[: len(other), :2]
    if len(other) < 3 or not (np.ptp(other, axis=0).all() and np.ptp(sample, axis=0).all()):
        return False
    # Each axis follows the other set's other axis, since latitude comes first and is y.
    fits = [np.corrcoef(sample[:, 1 - axis], other[:, axis])[0, 1] for axis in (0, 1)]
    swapped = [np.corrcoef(sample[:, axis], other[:, axis])[0, 1] for axis in (0, 1)]
    return max(min(np.abs(fits)), min(np.abs(swapped))) > _SAME_SHAPE
