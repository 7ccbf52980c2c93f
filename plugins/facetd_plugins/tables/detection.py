"""Every rule that decides what a table is.

A `Kind` of table has two rules. The first says whether a table can be read in that layout, and
settles which reader serves a strategy that the user has named. The second gives the evidence for
each problem, which the host weighs when no strategy is named. Evidence is always something that
the table shows: none of it is that other kinds do not fit.
"""

import re
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from facetd.api import Evidence, InputError, Source, Strength, Table
from facetd_plugins.generic.formats.caching import once_per_source
from facetd_plugins.tables import bare_points, cost_list, cost_table, vocabulary
from facetd_plugins.tables.edge_layout import EDGE_ROLES, EdgeLayout, edge_layout, stated_counts
from facetd_plugins.tables.header import SAMPLE_ROWS, Layout, listed
from facetd_plugins.tables.item_table import ITEM_ROLES, is_plainly_items, item_layout
from facetd_plugins.tables.keywords import table_preview
from facetd_plugins.tables.label_column import SIDE, is_cost
from facetd_plugins.tables.labels import counts_rows
from facetd_plugins.tables.point_layout import (
    POINT_ROLES,
    axis_groups,
    first_row_of_numbers,
    has_only_addresses,
    point_layout,
)
from facetd_plugins.tables.set_layout import SET_ROLES, cost_name, previewed_set_layout
from facetd_plugins.tables.square_table import SquareFrame, is_square, square_frame
from facetd_plugins.tables.vocabulary import is_gain, mentions, words

MOST_COORDINATES = 3
"""A table with no more columns of numbers may be a list of points, edges or items."""
SPREAD_OF_COSTS = 20.0
"""Columns whose typical numbers differ by more than this factor measure different things."""
TELLING_ROWS = 4
"""From so many rows on, it is no accident if a column counts up or holds only whole numbers."""
SHARE_OF_COSTS = 0.5
"""So many of a list's last cells must be numbers, for the rest to get an error of their own."""

POSSIBLE, LIKELY, SHAPE, LABELS = (
    Strength.POSSIBLE,
    Strength.LIKELY,
    Strength.SHAPE,
    Strength.LABELS,
)
_MATCHINGS = ("matching", "max-weight-matching")
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]{0,3}day)?")


class Survey:
    """What the top of a table shows. Each layout is looked for once, and only when it is needed."""

    def __init__(self, source: Source, table: Table) -> None:
        self.source, self.table = source, table

    def allows(self, roles: frozenset[str]) -> bool:
        """Whether a layout has a use for each column that the user has named."""
        return self.source.named_columns.keys() <= roles

    @cached_property
    def points(self) -> Layout | None:
        return point_layout(self.source, self.table) if self.allows(POINT_ROLES) else None

    @cached_property
    def edges(self) -> EdgeLayout | None:
        return edge_layout(self.source, self.table) if self.allows(EDGE_ROLES) else None

    @cached_property
    def items(self) -> Layout | None:
        return item_layout(self.source, self.table) if self.allows(ITEM_ROLES) else None

    @cached_property
    def pairs(self) -> Layout | None:
        is_allowed = self.allows(cost_list.PAIR_ROLES)
        return cost_list.pair_layout(self.source, self.table) if is_allowed else None

    @cached_property
    def square(self) -> SquareFrame | None:
        if not self.allows(_MATRIX_ROLES) or self.names_points:
            return None
        frame = square_frame(self.source, self.table, preview=True)
        if not is_square(frame) or (self.names_ends and not frame.labels_agree):
            return None
        # Two or three points make a square too.
        is_telling = frame.size > MOST_COORDINATES or frame.labels_agree or frame.has_idle_diagonal
        return frame if is_telling else None

    @property
    def names_ends(self) -> bool:
        return self.edges is not None and self.edges.names_ends

    @cached_property
    def names_points(self) -> bool:
        """Jobs may be called x, y and z. Then a corner such as `worker` heads the other side."""
        if self.points is None:
            return False
        corner, *names = (words(name) for name in self.points.header.names)
        are_letters = len(names) > 2 and all(len(name) == 1 == len(name[0]) for name in names)
        return not (are_letters and _names_side(" ".join(corner)) and not self.source.named_columns)


@dataclass(frozen=True)
class Kind:
    expects: str
    fits: Callable[[Survey], bool]
    evidence: Callable[[Survey], Iterator[Evidence]]


_MATRIX_ROLES = frozenset(["label"])


@once_per_source
def survey_of(source: Source) -> Survey | None:
    """None if the file is no table, or if its keywords say what it is."""
    table = table_preview(source)
    if table is None:
        return None
    survey, layouts = (
        Survey(source, table),
        [POINT_ROLES, EDGE_ROLES, ITEM_ROLES, cost_list.PAIR_ROLES],
    )
    if not any(map(survey.allows, layouts)):
        together = "; ".join(", ".join(sorted(roles)) for roles in layouts)
        raise InputError(
            f"no table has columns in the roles {listed(source.named_columns)}",
            f"Those that go together are: {together}.",
        )
    return survey


def _offer(strength: Strength, why: str, *problems: str) -> Iterator[Evidence]:
    return (Evidence(problem, strength, why) for problem in problems)


def _names_side(cell: str) -> bool:
    return mentions(cell, vocabulary.SIDES | vocabulary.OTHER_SIDES)


# Points


def _fits_points(survey: Survey) -> bool:
    if survey.points is not None:
        return True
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
    tails, heads = (
        survey.table.column(edges.roles[end], edges.header.body) for end in ("from", "to")
    )
    are_distinct = len(set(zip(tails, heads, strict=True))) == len(tails) > len(set(tails))
    return "weight" in edges.roles and are_distinct and not set(tails).isdisjoint(heads)


def _points_evidence(survey: Survey) -> Iterator[Evidence]:
    strength, why = _named_points(survey, survey.points) if survey.points else _bare_points(survey)
    yield from _offer(strength, why, "tsp")
    yield from _offer(POSSIBLE, "its rows can be points to pair", *_MATCHINGS)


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
    is_doubtful = has_infinity or _opens_with_count(survey, rows[0])
    return SHAPE if is_clear and not is_doubtful else LIKELY, why


def _opens_with_count(survey: Survey, cells: list[str]) -> bool:
    """Many formats open with two counts, most of them between white space."""
    if len(cells) != 2 or not cells[0].isdecimal() or not cells[0].strip("0"):
        return False
    return survey.table.delimiter == " " or str(survey.source.table().shape[0] - 1) in cells


POINTS = Kind(
    "a table of points with columns such as name,x,y or name,latitude,longitude",
    _fits_points,
    _points_evidence,
)


# Squares


def _fits_square(survey: Survey) -> bool:
    return survey.square is not None


def _fits_any_square(survey: Survey) -> bool:
    """A problem that takes no lists need not fear that a small square is one."""
    if survey.square is not None or survey.names_points or not survey.allows(_MATRIX_ROLES):
        return survey.square is not None
    frame = square_frame(survey.source, survey.table, preview=True)
    return is_square(frame) and not survey.names_ends


def _square_evidence(survey: Survey) -> Iterator[Evidence]:
    frame = survey.square
    if frame is None:
        yield from _offer(POSSIBLE, "it is a square of numbers", "atsp", "linear-ordering")
        return
    is_labelled = any(frame.row_labels) and frame.column_labels
    if is_labelled and not (frame.labels_agree or frame.has_idle_diagonal):
        return  # The rows and the columns are different things, such as workers and jobs.
    cells = frame.sample()
    across = [(row[j], cells[j][i]) for i, row in enumerate(cells) for j in range(i)]
    filled = [cell for pair in across for cell in pair if cell]
    is_symmetric = all(a == b for a, b in across) or not all(map(any, zip(*across, strict=True)))
    route, measure = "tsp" if is_symmetric else "atsp", frame.caption.partition("\n")[0]
    if filled and all(map(cost_table.is_mark, filled)):
        yield from _offer(LIKELY, "it is a square of zeros and ones, as a graph is", "max-clique")
    elif frame.has_idle_diagonal and mentions(measure, vocabulary.DISTANCES):
        # The whole table may be one-way though its top is not, and atsp takes either.
        is_whole = survey.table.shape[0] < SAMPLE_ROWS
        why = f"it is a square of {measure!r} between the same places"
        yield from _offer(LABELS if is_whole or not is_symmetric else LIKELY, why, route)
    elif frame.has_idle_diagonal:
        shape = "symmetric" if is_symmetric else "one-way"
        yield from _offer(LIKELY, f"it is a {shape} square with nothing on its diagonal", route)
    else:
        yield from _offer(LIKELY, "it is a square with numbers on its diagonal", "assignment")
    others = ("tsp", "matching", "max-cut") if is_symmetric else ()
    why = "it is a square of numbers"
    yield from _offer(POSSIBLE, why, "assignment", "atsp", "linear-ordering", *others)


_SQUARE = "a square table, with the same labels above and beside it or none"
SQUARE = Kind(_SQUARE, _fits_square, _square_evidence)
ANY_SQUARE = Kind(_SQUARE, _fits_any_square, _square_evidence)


# Edges


def _fits_edges(survey: Survey) -> bool:
    edges = survey.edges
    if edges is None or survey.square is not None or has_only_addresses(survey.table):
        return False
    if edges.names_ends:
        return survey.points is None or len(edges.name("from")) > 1
    return survey.points is None and survey.items is None


def _fits_distance_list(survey: Survey) -> bool:
    """Three columns of numbers that may be points are taken for those."""
    edges = survey.edges
    if edges is None or "weight" not in edges.roles or not _fits_edges(survey):
        return False
    return edges.names_ends or not _fits_points(survey)


def _edges_evidence(survey: Survey) -> Iterator[Evidence]:
    edges, table = survey.edges, survey.table
    assert edges is not None
    tails, heads = (table.column(edges.roles[end], edges.header.body) for end in ("from", "to"))
    shares_nodes = not set(tails).isdisjoint(heads)
    is_sure = edges.names_ends or stated_counts(survey.source, table) is not None
    listing = LIKELY if is_sure or (shares_nodes and len(set(tails)) < len(tails)) else POSSIBLE
    if "weight" not in edges.roles:
        why = "it lists the edges of a graph, with no weights"
        yield from _offer(SHAPE if edges.names_ends else listing, why, "max-clique")
        yield from _offer(
            LIKELY if edges.names_ends else POSSIBLE, why, "max-cut", "max-weight-matching"
        )
        return
    why = "it lists the edges of a graph, with weights"
    if mentions(edges.name("weight"), vocabulary.DISTANCES) and shares_nodes:
        has_returns = not set(zip(tails, heads, strict=True)).isdisjoint(
            zip(heads, tails, strict=True)
        )
        route = "atsp" if has_returns else "tsp"
        yield Evidence(route, listing, f"it lists {edges.name('weight')!r} between places")
    elif shares_nodes:
        yield Evidence("max-cut", listing, why)
    yield from _offer(POSSIBLE, why, "max-cut", *_MATCHINGS, *(["tsp"] * shares_nodes))


EDGES = Kind("a list of edges with a header such as from,to,weight", _fits_edges, _edges_evidence)
DISTANCE_LIST = Kind(
    "a list of distances with a header such as from,to,distance",
    _fits_distance_list,
    _edges_evidence,
)


# Assignments


def _is_surely_pairs(survey: Survey) -> bool:
    """Whether the header, or names in the second column, rule out a matrix of costs."""
    layout, table = survey.pairs, survey.table
    if layout is None:
        return not survey.source.named_columns and cost_list.lists_several_amounts(table)
    if cost_list.named_pair_layout(survey.source, table):
        return True
    body = slice(layout.header.first, SAMPLE_ROWS)
    names, costs = (table.column(layout.roles[role], body) for role in ("job", "cost"))
    if sum(is_cost(table, cell) for cell in costs) < SHARE_OF_COSTS * len(costs):
        return False
    if 2 * sum(not is_cost(table, cell) for cell in names) > len(names):
        return True
    second, third = (bool(cost_table.AMOUNT.fullmatch(layout.name(r))) for r in ("job", "cost"))
    names_sides = all(SIDE.fullmatch(layout.name(role)) for role in ("worker", "job"))
    return (third and not second) or names_sides or survey.names_ends


def _may_be_numbered_pairs(survey: Survey) -> bool:
    """Whether three columns look like pairs of numbered things as much as like costs."""
    layout, table = survey.pairs, survey.table
    if layout is None or table.shape[0] < TELLING_ROWS + layout.header.first:
        return False
    body = slice(layout.header.first, SAMPLE_ROWS)
    rows, columns = (table.column(layout.roles[side], body) for side in ("worker", "job"))
    is_named = all(map(str.isdecimal, rows)) or not any(map(table.is_number, rows))
    are_distinct = len(set(zip(rows, columns, strict=True))) == len(rows) > len(set(rows))
    return is_named and all(map(str.isdecimal, columns)) and are_distinct


def _is_for_assignment(survey: Survey) -> bool:
    return not (survey.names_points or cost_table.starts_with_size(survey.source))


def _fits_pairs(survey: Survey) -> bool:
    if not _is_for_assignment(survey) or survey.source.array() is not None:
        return False
    return _is_surely_pairs(survey) or _may_be_numbered_pairs(survey)


def _pairs_evidence(survey: Survey) -> Iterator[Evidence]:
    layout, source = survey.pairs, survey.source
    if layout is None:
        yield from _assignments(LIKELY, "it lists pairs of workers and jobs", "")
        return
    amount = layout.name(cost_list.amount_role(layout))
    if source.named_columns or all(SIDE.fullmatch(layout.name(r)) for r in ("worker", "job")):
        sides = listed(layout.header.shown(layout.roles[role]) for role in ("worker", "job"))
        caption = "" if source.named_columns.keys() & {"cost", "profit"} else amount
        yield from _assignments(LABELS, f"it lists pairs of {sides}", caption)
        return
    table, body = source.table(), layout.header.body
    rows, columns = (set(table.column(layout.roles[side], body)) for side in ("worker", "job"))
    repeat = max(len(rows), len(columns)) < table.shape[0] - layout.header.first
    if repeat and rows.isdisjoint(columns) and not any(map(table.is_number, rows | columns)):
        why = "it pairs each of some names with several of others"
        yield from _assignments(LIKELY if survey.names_ends else SHAPE, why, amount)
    else:
        yield Evidence("assignment", POSSIBLE, "each row is two names and a number")


def _assignments(strength: Strength, why: str, caption: str) -> Iterator[Evidence]:
    """Numbers that are called values or preferences may be wanted large or small."""
    if mentions(caption, vocabulary.UNSIGNED) and not is_gain(caption):
        strength = min(strength, LIKELY)
        yield Evidence("assignment", strength, f"{why}, to maximise", strategy="assignment-max")
    yield Evidence("assignment", strength, why)


def _fits_costs(survey: Survey) -> bool:
    source = survey.source
    if not (survey.allows(_MATRIX_ROLES) and _is_for_assignment(survey)) or _is_surely_pairs(
        survey
    ):
        return False
    table = cost_table.cost_view(source, survey.table, preview=True)[0]
    lengths = table.lengths[cost_table.frame_of(table).top :][:2]
    if lengths.min(initial=table.shape[1]) < table.shape[1] or cost_table.singles_out_costs(table):
        return False
    if not cost_table.is_cost_table(table):
        return False
    # The costs of a set table may come far below the preview.
    may_be_sets = table.shape[1] > MOST_COORDINATES + 1 or cost_table.is_mostly_marks(table)
    return not (may_be_sets and cost_table.singles_out_costs(source.table()))


def _costs_evidence(survey: Survey) -> Iterator[Evidence]:
    table = cost_table.cost_view(survey.source, survey.source.table())[0]
    strength, why = _strength_of_costs(survey, table)
    yield from _assignments(
        strength, why, cost_table.caption_of(table) if strength > POSSIBLE else ""
    )


def _strength_of_costs(survey: Survey, table: Table) -> tuple[Strength, str]:
    top, left = cost_table.frame_of(table)
    height, width = table.shape[0] - top, table.shape[1] - left
    rows, columns = cost_table.margins(table)
    doubts = (
        cost_table.is_mostly_marks(table),  # Sets, or the edges of a graph.
        np.median(table.lengths[top:]) < table.shape[1],  # One long line has made it wide.
        not any(table.column(0, slice(top, None))),  # A square whose labels were left out.
        table.delimiter == " " and rows and all(map(table.is_number, rows + columns)),
        2 * len({*map(str.casefold, rows)} & {*map(str.casefold, columns)}) > len(rows),
        survey.square is not None and survey.square.has_idle_diagonal,
        survey.names_ends,
        cost_table.attribute_columns(table),
    )
    if any(doubts):
        return POSSIBLE, "it is a table of numbers"
    corner = cost_table.corner_of(table)
    names_costs = _names_side(corner) or is_gain(corner) or mentions(corner, vocabulary.COSTS)
    is_narrow = width <= MOST_COORDINATES and height >= width + bool(rows and columns)
    if is_narrow and not names_costs:
        return POSSIBLE, "it is a table of numbers"
    is_series = _is_series(columns)
    if not (is_series or _are_alike(table, top, left)):
        return POSSIBLE, "it is a table of numbers, though its columns differ in kind"
    if rows and columns and (names_costs or is_series):
        return LABELS, "its rows and columns are labelled as different things of one kind each"
    if rows and columns:
        return SHAPE, "its rows and columns have different labels, and its numbers are alike"
    if height == width and not is_series:
        return POSSIBLE, "it is a square of numbers"
    return SHAPE if height != width else LIKELY, "it is an oblong of numbers that are all alike"


def _is_series(labels: list[str]) -> bool:
    """Whether labels name things of one kind, as `Job 1, Job 2`, `A, B` and `Mon, Tue` do."""
    stems = {
        tuple(
            "" if word.isdecimal() or len(word) == 1 else _WEEKDAY.sub("day", word)
            for word in words(label)
        )
        for label in labels[:SAMPLE_ROWS]
    }
    return len(labels) > 1 and len(stems) == 1 and not any(map(str.isdecimal, labels[:1]))


def _are_alike(table: Table, top: int, left: int) -> bool:
    """Whether the columns could measure the same thing, by the size and form of their numbers."""
    rows = slice(top, top + SAMPLE_ROWS)
    typical, are_whole = [], set()
    for at in range(left, table.shape[1])[:SAMPLE_ROWS]:
        cells = [cell for cell in table.column(at, rows) if table.is_number(cell)]
        sizes = [abs(size) for cell in cells if 0 < abs(size := _rough_value(cell)) < np.inf]
        typical += [statistics.median_low(sizes)] if sizes else []
        if len(cells) >= TELLING_ROWS:
            if counts_rows(cells):
                return False
            share = statistics.mean(size.is_integer() for size in sizes) if sizes else 0.5
            are_whole |= {share} & {0, 1}
    return len(are_whole) < 2 and max(typical, default=1) <= SPREAD_OF_COSTS * min(
        typical, default=1
    )


def _rough_value(cell: str) -> float:
    """The value of a cell whose last mark is taken as the decimal one."""
    digits = re.sub(r"[.,](?=.*[.,])|[^-+\d.,eE]", "", cell).replace(",", ".")
    try:
        return float(digits)
    except ValueError:
        return np.inf


PAIRS = Kind("a list with the header worker,job,cost", _fits_pairs, _pairs_evidence)
COSTS = Kind(
    "a table of costs with a row for each worker and a column for each job",
    _fits_costs,
    _costs_evidence,
)


# Items and sets


def _fits_items(survey: Survey) -> bool:
    """Rows of two amounts with no header are taken too, so that reading can ask which is which."""
    if survey.items is not None or survey.source.named_columns or survey.source.array() is not None:
        return survey.items is not None
    rows = bare_points.sample_of_points(survey.table)
    if not rows or first_row_of_numbers(survey.table) != 0 or survey.square is not None:
        return False
    is_labelled = not survey.table.is_number(rows[0][0])
    is_pairs = survey.table.delimiter in " \t" and not is_labelled  # The plain format has those.
    return len(rows[0]) - is_labelled == 2 and not (is_pairs or _opens_with_count(survey, rows[0]))


def _items_evidence(survey: Survey) -> Iterator[Evidence]:
    if (layout := survey.items) is None:
        yield Evidence("knapsack", LIKELY, "each row can be the profit and the weight of an item")
        return
    names = listed(layout.header.shown(layout.roles[role]) for role in ("profit", "weight"))
    is_sure = is_plainly_items(survey.source, survey.source.table(), layout)
    is_other = survey.names_points or survey.names_ends or _names_pairs(survey)
    strength = LABELS if is_sure and not is_other else LIKELY
    yield Evidence("knapsack", strength, f"{names} can be the profits and weights of items")


def _names_pairs(survey: Survey) -> bool:
    return survey.pairs is not None and SIDE.fullmatch(survey.pairs.name("job")) is not None


ITEMS = Kind(
    "a table with a header such as item,profit,weight, and a capacity", _fits_items, _items_evidence
)


def _fits_sets(survey: Survey) -> bool:
    return (
        survey.allows(SET_ROLES) and previewed_set_layout(survey.source, survey.table) is not None
    )


def _sets_evidence(survey: Survey) -> Iterator[Evidence]:
    layout = previewed_set_layout(survey.source, survey.table)
    assert layout is not None
    # `id,cost,from,to` passes for the header of a list, but is that of edges.
    if layout.first == 0 or survey.names_ends or survey.names_points:
        yield from set_evidence(POSSIBLE, "each row can be a name, a cost and a set")
        return
    table = survey.source.table() if layout.form == "transposed" else survey.table
    if is_gain(cost_name(table, layout)):
        yield from set_evidence(SHAPE, "it lists sets with profits", "set-packing")
    else:
        is_named = survey.source.name.lower().startswith("spp")
        yield from set_evidence(LABELS if is_named else SHAPE, "it lists sets with costs")


def set_evidence(
    strength: Strength, why: str, usual: str = "set-partitioning"
) -> Iterator[Evidence]:
    """The same data serve all three problems, so the others are offered next."""
    covers = {"set-partitioning": "exactly", "set-covering": "at least", "set-packing": "at most"}
    for problem, how_often in covers.items():
        own = strength if problem == usual else min(strength, LIKELY)
        yield Evidence(problem, own, f"{why}, here to cover each row {how_often} once")


SETS = Kind(
    "a list with the header column,cost,rows, or a 0-1 matrix with costs",
    _fits_sets,
    _sets_evidence,
)
