"""Which columns of a table hold the ends of edges, and their weights."""

import itertools
from collections import Counter
from dataclasses import dataclass

from facetd.api import Source, Table
from facetd_plugins.tables.counts import graph_counts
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
from facetd_plugins.tables.labels import counts_rows
from facetd_plugins.tables.vocabulary import (
    ATTRIBUTES,
    AXES,
    COSTS,
    DISTANCES,
    EDGE_WEIGHTS,
    ENDS,
    GAINS,
    IDS,
    NO_AMOUNTS,
    NODES,
    SCORES,
    UNSIGNED,
    mentions,
    words,
)

EDGE_ROLES = frozenset(["from", "to", "weight"])
AMOUNTS = DISTANCES | COSTS | GAINS | SCORES | UNSIGNED | {"w"}
_MOST_TITLES = 4
_RECURRING_SHARE = 0.8
"""If so many of the nodes are on several edges, two words that never come again are a header."""


@dataclass(frozen=True)
class EdgeLayout(Layout):
    names_ends: bool = True
    """Whether the header or the user says which columns are the ends. If not, it is a guess."""

    def ends(self, table: Table) -> tuple[list[str], list[str]]:
        """The cells that name the tails, and those that name the heads."""
        tails, heads = (table.column(self.roles[end], self.header.body) for end in ("from", "to"))
        return tails, heads


def edge_layout(source: Source, table: Table) -> EdgeLayout | None:
    """The columns that a header names. Otherwise the ends come first, and then any weight."""
    if named := find_layout(source, table, lambda header, given: _roles(table, header, given)):
        return EdgeLayout(named.header, named.roles)
    if table.shape[1] > MOST_COLUMNS or source.named_columns.keys() & {"from", "to"}:
        return None
    counts = graph_counts(source, table)
    header = header_at(table, counts.first if counts else _first_edge(table))
    rows = [table.row(index) for index in range(header.first, table.shape[0])[:SAMPLE_ROWS]]
    if not rows:
        return None
    width = len(rows[0])
    # The row above may be the counts or a title.
    if counts or sum(map(bool, header.names)) + (not header.names[0]) != width:
        header = Header(header.first, [""] * table.shape[1], width, header.has_index)
    tail = _first_end(table, header, rows)
    if tail is None:
        return None
    ends = {"from": tail, "to": tail + 1}
    if any(header.names):
        weighted = (
            find_layout(source, table, lambda _, given: given) if source.named_columns else None
        )
        given = weighted.roles if weighted else {}
        return EdgeLayout(header, _with_weight(table, header, ends | given), names_ends=False)
    numbers = [cell for row in rows for cell in row[tail + 2 :]]
    if width > tail + 3 or any(len(row) != width for row in rows):
        return None
    if not all(map(table.is_number, numbers)) or (
        len(rows) == 1 and not table.is_number(rows[0][-1])
    ):
        return None  # Any two words would pass.
    weight = {"weight": tail + 2} if numbers else {}
    return EdgeLayout(header, ends | weight, names_ends=False)


def _roles(table: Table, header: Header, given: Roles) -> Roles | None:
    if {"from", "to"} <= given.keys():
        return _with_weight(table, header, given)
    if header.first > _MOST_TITLES:
        return None
    # A title such as `From,To` may stand above the header, with fewer cells.
    if header.first < table.shape[0] and _is_wider_header(table, header):
        return None
    for tail, head in _pairs_of_ends(header.names):
        if _are_coordinates(table, header, tail):
            continue
        if given.get("from", tail) == tail and given.get("to", head) == head:
            return _with_weight(table, header, {"from": tail, "to": head} | given)
    return None


def _are_coordinates(table: Table, header: Header, column: int) -> bool:
    """Numbers under `location 1` and `location 2` are one point, and so are fractions under `u`."""
    cells = table.column(column, slice(header.first, header.first + SAMPLE_ROWS))
    numbers = [cell.removesuffix(".0") for cell in cells if table.is_number(cell)]
    name = words(header.names[column])
    is_position = name[-1:] == ("1",) and name[0] in ("location", "point")
    return len(numbers) == len(cells) > 0 and (is_position or any("." in cell for cell in numbers))


def _is_wider_header(table: Table, header: Header) -> bool:
    below = table.row(header.first)
    is_wider = sum(map(bool, below)) > sum(map(bool, header.names)) + 1
    return is_wider and not any(map(table.is_number, below))


def _pairs_of_ends(names: list[str]) -> list[tuple[int, int]]:
    """Headers that differ in one word only, such as `fromCity` and `toCity`; the plainest first."""
    found = []
    for rank, markers in enumerate(ENDS):
        tails, heads = (_owners(names, terms) for terms in markers)
        for (tail, owner), (head, other) in itertools.product(tails.items(), heads.items()):
            is_measure = any(word in AMOUNTS or word in ATTRIBUTES for word in owner)
            is_axis = any(not terms.isdisjoint(owner) for terms in AXES.values())
            # Job 1 and job 2 head a matrix, and so do node 1 and node 2 if there is a node 3.
            is_serial = rank > 2 and (
                not NODES.intersection(owner)
                or sum(set(owner) <= set(words(name)) for name in names) > 2
            )
            if tail != head and owner == other and not (is_measure or is_axis or is_serial):
                found.append((len(owner), rank, tail, head))
    return [(tail, head) for *_, tail, head in sorted(found)]


def _owners(names: list[str], markers: frozenset[str]) -> dict[int, list[str]]:
    """For each header with one of the markers, its other words."""
    return {
        at: [word for word in words(name) if word not in markers]
        for at, name in enumerate(names)
        if mentions(name, markers) and (len(words(name)) > 1 or words(name) not in [("o",), ("d",)])
    }


def _with_weight(table: Table, header: Header, roles: Roles) -> Roles:
    if "weight" in roles:
        return roles
    free = [at for at, name in enumerate(header.names) if name and at not in roles.values()]
    free = [at for at in free if not mentions(header.names[at], NO_AMOUNTS)]
    plain = [at for term in EDGE_WEIGHTS for at in free if words(header.names[at]) == (term,)]
    sample = slice(header.first, header.first + SAMPLE_ROWS)
    cells = {at: table.column(at, sample) for at in free if at < table.shape[1]}
    numeric = [at for at in cells if any(map(table.is_number, cells[at]))]
    # Faulty weights, such as `5 km` or none, are refused later. They leave no graph unweighted.
    faulty = [at for at in cells if any(map(str.isdigit, "".join(cells[at]) or "0"))]
    amounts = [at for at in numeric + faulty if mentions(header.names[at], AMOUNTS)]
    # The only number after the ends is the weight, whatever it is called.
    after = [at for at in numeric if not mentions(header.names[at], IDS)]
    alone = after if free == after == [max(roles["from"], roles["to"]) + 1] else []
    weights = plain or amounts or alone
    return roles | {"weight": weights[0]} if weights else roles


def _first_edge(table: Table) -> int:
    """The first row of data in a table whose header, if it has one, is unknown."""
    if has_margins(table):
        return 1
    rows = [table.row(index) for index in range(min(table.shape[0], SAMPLE_ROWS))]
    for index, row in enumerate(rows[: _MOST_TITLES + 1]):
        if index == 0 and not (table.is_number(row[0]) or table.is_number(row[-1])):
            continue  # Between white space a title is split into cells, and may hold a number.
        if any(map(table.is_number, row)):
            return index if index == 1 or table.delimiter == " " else 0
    if all(mentions(cell, NODES) for cell in rows[0][:2]) and not mentions(rows[-1][0], NODES):
        return 1
    counts = Counter(cell for row in rows[1:] for cell in row[:2])
    recurring = sum(count > 1 for count in counts.values())
    is_apart = counts.keys().isdisjoint(rows[0]) and len(rows) == table.shape[0] > 3
    return int(is_apart and len(rows) < SAMPLE_ROWS and recurring >= _RECURRING_SHARE * len(counts))


def _first_end(table: Table, header: Header, rows: list[list[str]]) -> int | None:
    """The first of two columns side by side that hold the same kind of names."""
    has_index = any(header.names) and len(rows[0]) > 2 and counts_rows([row[0] for row in rows])
    has_index &= not header.names[0] or words(header.names[0]) in [(word,) for word in IDS]
    tail = int(has_margins(table) or has_index)
    if any(len(row) < tail + 2 for row in rows[:2]):
        return None
    tails, heads = ({cell for row in rows for cell in row[at : at + 1]} for at in (tail, tail + 1))
    ends = {cell.removesuffix(".0") for cell in tails | heads}
    if not (all(map(str.isdecimal, ends)) or not any(map(table.is_number, ends))):
        return None
    if any(mentions(name, ATTRIBUTES) for name in header.names[tail : tail + 2]):
        return None
    return None if len(rows[0]) > tail + 3 and tails.isdisjoint(heads) else tail
