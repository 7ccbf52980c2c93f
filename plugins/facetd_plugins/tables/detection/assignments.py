"""When a table holds the costs of an assignment."""

import re
import statistics
from collections.abc import Iterator

import numpy as np

from facetd.api import Evidence, Strength, Table
from facetd_plugins.tables import cost_list, cost_table, vocabulary
from facetd_plugins.tables.counts import below_its_size
from facetd_plugins.tables.detection.survey import (
    LABELS,
    LIKELY,
    MATRIX_ROLES,
    POSSIBLE,
    SHAPE,
    Kind,
    Survey,
    names_side,
)
from facetd_plugins.tables.detection.thresholds import (
    MOST_COORDINATES,
    OBLONG_OF_RECORDS,
    SHARE_OF_COSTS,
    SPREAD_OF_COSTS,
    TELLING_ROWS,
)
from facetd_plugins.tables.header import SAMPLE_ROWS, listed
from facetd_plugins.tables.label_column import SIDE, is_cost
from facetd_plugins.tables.labels import counts_rows
from facetd_plugins.tables.point_layout import axis_groups
from facetd_plugins.tables.vocabulary import is_gain, mentions, words

_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]{0,3}day)?")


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


def _fits_pairs(survey: Survey) -> bool:
    if survey.names_points or survey.source.array() is not None:
        return False
    if cost_list.follows_a_count(survey.source, survey.table):
        return True
    is_list = _is_surely_pairs(survey) or _may_be_numbered_pairs(survey)
    return is_list and not cost_table.starts_with_size(survey.source)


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
    if not survey.allows(MATRIX_ROLES) or survey.names_points or _is_surely_pairs(survey):
        return False
    if cost_table.starts_with_size(source) or cost_list.follows_a_count(source, survey.table):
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
        survey.points is not None
        and width <= MOST_COORDINATES
        and "x" in survey.points.roles
        and len(survey.points.roles) == width
        and not names_side(cost_table.corner_of(table)),
        survey.points is not None and width == 2,
        axis_groups(rows[:SAMPLE_ROWS]) and height == 2,  # Points, with a column for each.
        cost_table.attribute_columns(table),
    )
    if below_its_size(survey.source, survey.table) is not survey.table and survey.square is None:
        return LIKELY, "it is a table of numbers below its size"
    if any(doubts):
        return POSSIBLE, "it is a table of numbers"
    corner = cost_table.corner_of(table)
    names_costs = names_side(corner) or is_gain(corner) or mentions(corner, vocabulary.COSTS)
    is_narrow = width <= MOST_COORDINATES and height >= width + bool(rows and columns)
    if is_narrow and not names_costs:
        return POSSIBLE, "it is a table of numbers"
    is_series = _is_series(columns)
    if not (is_series or _are_alike(table, top, left)):
        return POSSIBLE, "it is a table of numbers, though its columns differ in kind"
    has_jobs = bool(columns) and names_side(columns[0])
    if rows and columns and height > OBLONG_OF_RECORDS * width and not has_jobs:
        return LIKELY, "it is a long table of numbers that are alike"
    # Pupils have marks, and regions have sales in each quarter.
    says_costs = names_costs and words(corner) != ("student",)
    if rows and columns and (says_costs or (is_series and (has_jobs or not corner))):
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
