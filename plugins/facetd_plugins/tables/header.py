"""The header of a list, and which of its columns serves in which role."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from facetd.api import InputError, Source, Table
from facetd_plugins.generic.formats.spelling import folded
from facetd_plugins.tables.labels import counts_rows
from facetd_plugins.tables.vocabulary import FLAGS, LABELS, mentions, words

Roles = dict[str, int]
"""The column of each role."""

MOST_COLUMNS = 500
"""A wider table is a matrix, and not a list."""
SAMPLE_ROWS = 40
"""How many rows show what a table is. A preview with so many may be only the table's top."""
_NUMERIC_ROLES = ("x", "y", "latitude", "longitude", "weight", "profit", "cost")


@dataclass(frozen=True)
class Header:
    first: int
    """The first row of data, which is 0 if the list has no header."""
    names: list[str]
    """One for each column, empty where it has none."""
    width: int
    """How many cells a row may have."""
    has_index: bool = False
    """Whether the first column is a DataFrame's index, which the user does not count."""

    @property
    def body(self) -> slice:
        return slice(self.first, None)

    def line(self, table: Table) -> int:
        return int(table.lines[max(self.first - 1, 0)])

    def shown(self, column: int) -> str:
        """What to call a column in front of the user."""
        position = column + 1 - self.has_index
        return self.names[column] or (f"column {position}" if position else "the index")


@dataclass(frozen=True)
class Layout:
    header: Header
    roles: Roles

    def name(self, role: str) -> str:
        return self.header.names[self.roles[role]]

    def unused(self) -> list[int]:
        """The named columns that serve in no role."""
        used = self.roles.values()
        return [at for at, name in enumerate(self.header.names) if name and at not in used]


def has_margins(table: Table) -> bool:
    """Whether the first row and column are known to be a header and an index, as in a DataFrame."""
    return bool(getattr(table, "margins", False))


def first_column(table: Table) -> str:
    """What to call the first column in front of the user, if it has no name."""
    return "the index" if has_margins(table) else "column 1"


def header_at(table: Table, first: int) -> Header:
    """The header that stands in the row above `first`."""
    if first == 0:
        return Header(0, [""] * table.shape[1], table.shape[1])
    names, width = table.row(first - 1), int(table.lengths[first - 1])
    # R writes no name above its row labels, so each row has one more cell than the header.
    sample = slice(first, first + SAMPLE_ROWS)
    if names[0] and first < table.shape[0] and (table.lengths[sample] == width + 1).all():
        cells = table.column(0, sample)
        is_labelled = counts_rows(cells) or not any(map(table.is_number, cells))
        if is_labelled and words(names[0])[-1:] not in [(label,) for label in LABELS]:
            names, width = ["", *names], width + 1
    padded = names + [""] * (table.shape[1] - len(names))
    return Header(first, padded, max(width, len(names)), has_margins(table))


def headers(table: Table) -> Iterator[Header]:
    """The rows that may be the header, from the top down to the first row of numbers."""
    if has_margins(table):
        yield header_at(table, 1)
    elif table.shape[1] <= MOST_COLUMNS:
        for index in range(min(table.shape[0], SAMPLE_ROWS)):
            numbers = sum(map(table.is_number, table.row(index)))
            if numbers >= 2:
                return
            if index == 0 or not numbers:
                yield header_at(table, index + 1)


def find_layout(
    source: Source, table: Table, assign: Callable[[Header, Roles], Roles | None]
) -> Layout | None:
    """The first header for which `assign` can complete the roles that the user has named."""
    named = source.named_columns
    if named and not any(isinstance(column, str) for column in named.values()):
        candidates: Iterable[Header] = [_header_above_numbers(source, table)]
    else:
        candidates = headers(table)
    is_found = not named
    for header in candidates:
        if (given := _named_roles(source, table, header)) is not None:
            is_found = True
            if roles := assign(header, given):
                return Layout(header, roles)
    if not is_found:
        raise _no_such_column(source, table)
    return None


def label_column(table: Table, layout: Layout) -> int | None:
    """By its name; else the first with text; else the first column, if it tells rows apart."""
    if "label" in layout.roles:
        return layout.roles["label"]
    header, used = layout.header, layout.roles.values()
    cells = {
        at: table.column(at, slice(header.first, header.first + 1000))
        for at in range(header.width)
        if at not in used and at < table.shape[1]
    }
    distinct = [at for at, column in cells.items() if 2 * len({*column} - {""}) > len(column)]
    for label in LABELS:
        for at in distinct:
            if words(header.names[at])[-1:] == (label,):
                return at
    texts = [at for at in distinct if not table.is_number(cells[at][0])]
    if 0 in distinct and (header.names[0] or not texts):
        return 0
    return next(iter(texts), None)


def record_layout(source: Source, layout: Layout) -> None:
    source.record(
        columns={role: layout.header.shown(at) for role, at in layout.roles.items()},
        passed_over=[layout.header.names[at] for at in layout.unused()],
    )
    for name in (layout.header.names[at] for at in layout.unused()):
        if mentions(name, FLAGS):
            source.warn(f"The column {name!r} was passed over: all rows are treated alike.")


def listed(names: Iterable[str]) -> str:
    """Names in quotes, as in `'a', 'b' and 'c'`."""
    *others, last = map(repr, names)
    return f"{', '.join(others)} and {last}" if others else last


def how_to_name(*roles: str) -> str:
    """The end of a sentence that tells the user how to say which column is what."""
    flags = " ".join(f"--column {role}=NAME" for role in roles)
    return f"give {flags}, or `input: {{columns: {{{roles[0]}: NAME}}}}` in a sidecar"


def _named_roles(source: Source, table: Table, header: Header) -> Roles | None:
    roles: Roles = {}
    for role, column in source.named_columns.items():
        matches = _matches(table, header, column)
        if not matches:
            return None
        if len(matches) > 1:
            cause = f"several columns are called {column!r}"
            raise InputError(cause, "Name it by its position.", line=header.line(table))
        if matches[0] in roles.values():
            raise InputError(f"the column {column!r} is given two roles", "Give it one.")
        roles[role] = matches[0]
    return roles


def _matches(table: Table, header: Header, column: str | int) -> list[int]:
    if isinstance(column, int) and not (has_margins(table) and str(column) in header.names):
        position = column - 1 + has_margins(table)
        return [position] if position < table.shape[1] else []
    exact = [at for at, name in enumerate(header.names) if name == str(column)]
    wanted = folded(str(column).strip())
    return exact or [at for at, name in enumerate(header.names) if folded(name) == wanted]


def _header_above_numbers(source: Source, table: Table) -> Header:
    """For columns that are named by position, so that no name shows which row is the header."""
    if has_margins(table):
        return header_at(table, 1)
    named = source.named_columns
    positions = [named[role] for role in _NUMERIC_ROLES if role in named] or named.values()
    for index in range(min(table.shape[0], SAMPLE_ROWS)):
        cells = table.row(index)
        chosen = (cell for at in positions for cell in cells[int(at) - 1 : int(at)])
        if any(table.is_number(cell) or sum(map(str.isdigit, cell)) > 3 for cell in chosen):
            return header_at(table, index)
    return header_at(table, 0)


def _no_such_column(source: Source, table: Table) -> InputError:
    header = max(headers(table), key=lambda each: sum(map(bool, each.names)), default=None)
    header = header or header_at(table, 0)
    columns = source.named_columns.values()
    missing = next((each for each in columns if not _matches(table, header, each)), None)
    names = ", ".join(filter(None, header.names[:20]))
    return InputError(
        f"there is no column {missing!r}",
        f"The columns are: {names}." if names else f"Give a position from 1 to {table.shape[1]}.",
        line=header.line(table),
    )
