"""Tables with a row for each item of a knapsack, and perhaps its capacity."""

import re
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, InputError, Source, Table
from facetd_plugins.generic.formats.spelling import is_summary, refuse_mixed_units
from facetd_plugins.tables.header import (
    Header,
    Layout,
    Roles,
    find_layout,
    how_to_name,
    label_column,
    listed,
    record_layout,
)
from facetd_plugins.tables.labels import Labels, table_labels
from facetd_plugins.tables.stray_rows import check_for_summaries, refuse_wider_rows
from facetd_plugins.tables.vocabulary import (
    CAPACITIES,
    COPIES,
    MAXIMA,
    NO_AMOUNTS,
    PROFITS,
    RATIOS,
    WEIGHTS,
    mentions,
    unit_of,
    words,
)

ITEM_ROLES = frozenset(["label", "profit", "weight", "capacity"])
_ANY_WEIGHT = WEIGHTS[0] | WEIGHTS[1]
_OTHER_LIMITS = frozenset(["item", "items", "count", "min", "minimum"])
_RATIO = re.compile(r"/(?! ?(?:item|unit|piece))", re.IGNORECASE)
_TITLED_LIMIT = re.compile(
    r"(?P<name>\D+?) ?[:=]? ?(?P<amount>\d+(?:\.\d{1,2})?)(?P<unit> ?[a-z]*)"
)


class ItemTable(NamedTuple):
    profits: Floats
    weights: Floats
    capacity: float | InputError
    """If the table does not state one capacity, this says so."""
    labels: Labels | None
    lines: Indices
    unit: str | None


class _Limit(NamedTuple):
    name: str
    values: Floats
    column: int | None = None


def item_layout(source: Source, table: Table) -> Layout | None:
    return find_layout(source, table, _roles)


def is_plainly_items(source: Source, table: Table, layout: Layout) -> bool:
    """Whether the header says what is earned in so many words, or the table states a limit."""
    rows = (*range(layout.header.first - 1), table.shape[0] - 1)
    return (
        "profit" in source.named_columns
        or (
            mentions(layout.name("profit"), PROFITS[0])
            and mentions(layout.name("weight"), WEIGHTS[0])
        )
        or any(map(_names_limit, layout.header.names))
        or any(_states_limit(table, row) for row in rows)
    )


def read_item_table(source: Source) -> ItemTable:
    table = source.table()
    if (layout := item_layout(source, table)) is None:
        raise InputError(
            "no header names a profit and a weight, so the columns could be either",
            f"Start with item,profit,weight, or {how_to_name('profit', 'weight')}. A position "
            "from 1 may stand for a name.",
            line=int(table.lines[0]),
        )
    header, end = layout.header, table.shape[0]
    while end > header.first and _states_limit(table, end - 1):
        end -= 1
    if end > header.first and any(map(is_summary, table.row(end - 1))):
        raise InputError("the row is a summary", "Remove it.", line=int(table.lines[end - 1]))
    body = slice(header.first, end)
    refuse_wider_rows(table, body, header.width + _has_unnamed_labels(table, header, body))
    limits = _limits(table, layout, body)
    layout = _settle_rivals(source, table, layout, limits)
    amounts = table.numbers(body, [layout.roles["profit"], layout.roles["weight"]])
    limits = _limits(table, layout, body)  # The items have now shown the decimal mark.
    capacity, column = _capacity(source, table, layout, limits)
    roles = layout.roles if column is None else layout.roles | {"capacity": column}
    if (label := _label_column(table, Layout(header, roles), body)) is not None:
        roles = {"label": label} | roles
    names, lines = [] if label is None else table.column(label, body), table.lines[body]
    check_for_summaries(source, names, amounts, lines)
    layout = Layout(header, roles)
    record_layout(source, layout)
    for name in (header.names[at] for at in layout.unused()):
        if mentions(name, COPIES):
            source.warn(f"The column {name!r} was passed over: each item is taken at most once.")
    profits, weights = amounts.T.copy()
    labels = table_labels(source, names, lines) if names else None
    return ItemTable(profits, weights, capacity, labels, lines, unit_of(layout.name("profit")))


def _names_limit(cell: str) -> bool:
    """`item limit` and `min budget` are other limits, and `baseball cap` is none."""
    if mentions(cell, _OTHER_LIMITS):
        return False
    if mentions(cell, _ANY_WEIGHT):
        return mentions(cell, CAPACITIES | MAXIMA)
    return mentions(cell, CAPACITIES - {"cap"}) or words(cell) == ("cap",)


def _candidates(header: Header, tiers: list[frozenset[str]], taken: Roles) -> list[int]:
    """The columns in the best tier that has any. A header of one word beats longer ones."""
    free = [
        (at, name)
        for at, name in enumerate(header.names)
        if at not in taken.values()
        and not (_names_limit(name) or mentions(name, RATIOS | NO_AMOUNTS) or _RATIO.search(name))
    ]
    for terms in tiers:
        found = [(at, name) for at, name in free if mentions(name, terms)]
        plain = [at for at, name in found if len(words(name)) == 1]
        if found:
            return plain or [at for at, _ in found]
    return []


def _roles(header: Header, given: Roles) -> Roles | None:
    """The surest words go first, so `price` is the weight beside a value, and else the profit."""
    roles = dict(given)
    steps = [("profit", PROFITS[:1]), ("weight", [WEIGHTS[0] - {"cost", "costs"}])]
    for role, tiers in [*steps, ("profit", PROFITS[1:2]), ("weight", WEIGHTS), ("profit", PROFITS)]:
        if role not in roles and (found := _candidates(header, tiers, roles)):
            roles[role] = found[0]
    return roles if {"profit", "weight"} <= roles.keys() else None


def _settle_rivals(source: Source, table: Table, layout: Layout, limits: list[_Limit]) -> Layout:
    """Among several columns that could be the weight, a limit that names one decides."""
    header, roles = layout.header, dict(layout.roles)
    for role, terms in (("profit", PROFITS[0]), ("weight", WEIGHTS[0])):
        others = {other: at for other, at in roles.items() if other != role}
        rivals = _candidates(header, [terms], others)
        if role in source.named_columns or len(rivals) < 2:
            continue
        limited = [at for at in rivals if any(_is_about(each, header.names[at]) for each in limits)]
        if role == "profit" or not limited:
            raise InputError(
                f"several columns could be the {role}: {listed(header.names[at] for at in rivals)}",
                f"To choose one, {how_to_name(role)}.",
                line=header.line(table),
            )
        roles[role] = limited[0]
    gains = [
        name for name in header.names if mentions(name, PROFITS[0]) and not mentions(name, RATIOS)
    ]
    if "profit" not in source.named_columns and gains != [layout.name("profit")]:
        source.warn(
            f"The column {layout.name('profit')!r} was read as what an item earns, and is "
            f"maximised. For another, {how_to_name('profit')}."
        )
    return Layout(header, roles)


def _is_about(limit: _Limit, column: str) -> bool:
    """Whether a limit such as `max volume` or `budget` is on the column with this header."""
    subject = {word.rstrip("s") for word in words(limit.name)}
    is_money = "budget" in subject and mentions(column, frozenset(["cost", "costs", "price"]))
    return is_money or not subject.isdisjoint(word.rstrip("s") for word in words(column))


def _states_limit(table: Table, row: int) -> bool:
    cells = [cell for cell in table.row(row) if cell]
    has_one_amount = len(cells) == 2 or sum(map(table.is_number, cells)) == 1
    return has_one_amount and any(map(_names_limit, cells))


def _limits(table: Table, layout: Layout, body: slice) -> list[_Limit]:
    """All that the table states: in columns, in rows above or below the items, and in titles."""
    header = layout.header
    if "capacity" in layout.roles:
        at = layout.roles["capacity"]
        return [_Limit(header.shown(at), table.numbers(body, [at], empty=np.inf).ravel(), at)]
    limits = [
        _Limit(name, table.numbers(body, [at], empty=np.inf).ravel(), at)
        for at, name in enumerate(header.names)
        if _names_limit(name) and at not in layout.roles.values()
    ]
    for row in (*range(header.first - 1), *range(body.stop, table.shape[0])):
        if _states_limit(table, row):
            cells = table.row(row)
            at = next(
                (at for at, cell in enumerate(cells) if table.is_number(cell)), len(cells) - 1
            )
            amount = table.numbers(slice(row, row + 1), [at]).ravel()
            limits.append(_Limit(next(filter(_names_limit, cells)), amount))
    for title in table.title.split("\n"):
        stated = _TITLED_LIMIT.fullmatch(title) if len(title) < 80 else None
        if stated and _names_limit(stated["name"]):
            name = f"{stated['name']} ({stated['unit'].strip()})".removesuffix(" ()")
            limits.append(_Limit(name, np.array([float(stated["amount"])])))
    return limits


def _capacity(
    source: Source, table: Table, layout: Layout, limits: list[_Limit]
) -> tuple[float | InputError, int | None]:
    """The limit on the weights, and its column. Limits on other things get a warning."""
    header, weight = layout.header, layout.name("weight")
    others = [name for at in layout.unused() if not _names_limit(name := header.names[at])]
    own = []
    for limit in limits:
        subject = [
            name for name in others if _is_about(limit, name) and mentions(name, _ANY_WEIGHT)
        ]
        is_foreign = bool(subject) or mentions(limit.name, _ANY_WEIGHT - {*words(weight)})
        if "capacity" in layout.roles or _is_about(limit, weight) or not is_foreign:
            own.append(limit)
        else:
            source.warn(
                f"The limit {limit.name!r} was passed over, so the load may exceed it: a knapsack "
                f"has one limit, here on {weight!r}. For several, write the model as an LP file."
            )
    if len(own) == len(limits) and (
        amounts := [n for n in others if mentions(n, WEIGHTS[0] | WEIGHTS[1])]
    ):
        source.warn(f"Only {weight!r} is limited, and there is no limit on {listed(amounts)}.")
    refuse_mixed_units([weight, *(limit.name for limit in own)], header.line(table))
    values = np.setdiff1d(np.concatenate([np.empty(0), *(limit.values for limit in own)]), [np.inf])
    column = next((limit.column for limit in own if limit.column is not None), None)
    if len(values) == 1:
        return float(values[0]), column
    lack = InputError(
        f"the table states {'several capacities' if len(values) else 'no capacity'}",
        "Give --set problem.capacity=50, or end the table with one row such as capacity,50.",
        line=header.line(table),
    )
    return lack, column


def _label_column(table: Table, layout: Layout, body: slice) -> int | None:
    """Names may repeat, so any other column of words will do."""
    header = layout.header
    wide = Layout(Header(header.first, header.names, table.shape[1]), layout.roles)
    found = label_column(table, wide)
    top = table.row(body.start) if body.start < body.stop else []
    texts = [at for at, cell in enumerate(top) if cell and not table.is_number(cell)]
    if found is not None and (
        _names_limit(header.names[found]) or mentions(header.names[found], _ANY_WEIGHT)
    ):
        found = None
    return found if found is not None else next(iter(texts), None)


def _has_unnamed_labels(table: Table, header: Header, body: slice) -> bool:
    """Whether words follow the last column that has a header."""
    return (
        header.width < table.shape[1]
        and not any(map(table.is_number, table.column(header.width, body)))
        and all(map(table.is_number, table.column(header.width - 1, body)))
    )
