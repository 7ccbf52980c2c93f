"""When a table is a list of points."""

import re
from collections.abc import Iterator

from facetd.api import Evidence, Strength
from facetd_plugins.tables import bare_points, vocabulary
from facetd_plugins.tables.counts import counts_rows_below, graph_counts
from facetd_plugins.tables.detection.survey import (
    LABELS,
    LIKELY,
    MATCHINGS,
    POSSIBLE,
    SHAPE,
    Kind,
    Survey,
    offer,
)
from facetd_plugins.tables.detection.thresholds import (
    DENSITY_OF_NODES,
    TELLING_ROWS,
)
from facetd_plugins.tables.edge_layout import EdgeLayout
from facetd_plugins.tables.header import Layout, listed
from facetd_plugins.tables.labels import counts_rows
from facetd_plugins.tables.point_layout import (
    axis_groups,
    first_row_of_numbers,
    has_only_addresses,
)
from facetd_plugins.tables.vocabulary import mentions

_CLOCKS = frozenset(["time", "timestamp", "t"])


def fits_points(survey: Survey) -> bool:
    if survey.points is not None:
        return not survey.lists_roads
    if survey.source.named_columns or survey.square is not None or survey.items is not None:
        return False
    edges = survey.edges  # `u,v` and `i,j` may be coordinates.
    is_graph = edges is not None and (
        len(edges.name("from")) > 1 if edges.names_ends else _lists_weighted_pairs(survey, edges)
    )
    # Addresses are taken too, so that reading can say what they lack.
    is_list = has_only_addresses(survey.table) or bool(bare_points.sample_of_points(survey.table))
    return is_list and not is_graph


def _lists_weighted_pairs(survey: Survey, edges: EdgeLayout) -> bool:
    """Whether the first two of three numbers are nodes, which recur though no pair does."""
    tails, heads = edges.ends(survey.table)
    are_distinct = len(set(zip(tails, heads, strict=True))) == len(tails) > len(set(tails))
    return "weight" in edges.roles and are_distinct and not set(tails).isdisjoint(heads)


def _points_evidence(survey: Survey) -> Iterator[Evidence]:
    strength, why = _named_points(survey, survey.points) if survey.points else _bare_points(survey)
    yield from offer(strength, why, "tsp")
    yield from offer(POSSIBLE, "its rows can be points to pair", *MATCHINGS)


def _named_points(survey: Survey, layout: Layout) -> tuple[Strength, str]:
    if "coordinates" in layout.roles:
        name = layout.header.shown(layout.roles["coordinates"])
        is_graph = survey.names_ends or survey.items is not None
        return LIKELY if is_graph else LABELS, f"{name!r} holds the coordinates of points"
    axes = [layout.header.shown(at) for role, at in layout.roles.items() if role in vocabulary.AXES]
    why = f"the columns {listed(axes)} hold coordinates"
    if not survey.names_points:
        return POSSIBLE, why
    groups = axis_groups(layout.header.names)
    # `price_x` and `price_y` need be no coordinates.
    is_doubtful = groups and groups[0].owner and not groups[0].is_on_globe
    is_doubtful = is_doubtful or mentions(layout.header.names[0], _CLOCKS)  # A log of readings.
    return SHAPE if is_doubtful and not survey.source.named_columns else LABELS, why


def _bare_points(survey: Survey) -> tuple[Strength, str]:
    table = survey.table
    if has_only_addresses(table):
        return LABELS, "it lists addresses"
    rows = bare_points.sample_of_points(table)
    if first_row_of_numbers(table) != 0:
        is_pair = len(rows[0]) - (not table.is_number(rows[0][0])) == 2 and not survey.names_ends
        return (
            LIKELY if is_pair else POSSIBLE,
            "its rows can be points, though the header names no coordinates",
        )
    firsts, width = [row[0] for row in rows], len(rows[0])
    is_labelled = not table.is_number(firsts[0]) or (width > 2 and counts_rows(firsts))
    is_real = not any(all(map(str.isdecimal, column)) for column in zip(*rows, strict=True))
    is_clear = width - is_labelled == 2 or (is_real and not is_labelled and width == 3)
    has_infinity = any(not re.search(r"\d", cell) for row in rows for cell in row[1:])
    has_infinity |= not is_labelled and not all(re.search(r"\d", cell) for cell in firsts)
    why = "its columns have no names, and each row holds the numbers of a point"
    is_doubtful = has_infinity or opens_with_count(survey, rows[0]) or _are_edges(survey, rows)
    return SHAPE if is_clear and not is_doubtful else LIKELY, why


def _are_edges(survey: Survey, rows: list[list[str]]) -> bool:
    """Whether pairs of whole numbers use up a range of them, as the nodes of a graph do."""
    if len(rows) < TELLING_ROWS or not all(
        len(row) == 2 and "".join(row).isdecimal() for row in rows
    ):
        return False
    table = survey.source.table()
    nodes = {int(cell[:18]) for at in (0, 1) for cell in table.column(at) if cell.isdecimal()}
    return len(nodes) >= DENSITY_OF_NODES * max(nodes)


def opens_with_count(survey: Survey, cells: list[str]) -> bool:
    """Many formats open with two counts, most of them between white space."""
    if len(cells) != 2 or not cells[0].isdecimal() or not cells[0].strip("0"):
        return False
    return survey.table.delimiter == " " or counts_rows_below(survey.source, survey.table, cells)


POINTS = Kind(
    "a table of points with columns such as name,x,y or name,latitude,longitude",
    fits_points,
    _points_evidence,
)


def _fits_points_to_pair(survey: Survey) -> bool:
    """A matching takes edges too, so pairs of numbers that are evidently edges are left alone."""
    if survey.points is None and survey.edges is not None:
        rows = bare_points.sample_of_points(survey.table)
        if graph_counts(survey.source, survey.table) or _are_edges(survey, rows):
            return False
    return fits_points(survey)


POINTS_TO_PAIR = Kind(POINTS.expects, _fits_points_to_pair, _points_evidence)
