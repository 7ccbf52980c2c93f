"""Records with nested fields, spread over the columns of a table."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from facetd.api import InputError
from facetd.intake.documents.grid import DocumentContext, Number, listed
from facetd.intake.documents.json_tree import CONTAINERS, kinds

Record = dict[str, Any]
_FREE_CELLS = 1_000_000
_CELLS_PER_VALUE = 16
_LONGEST_PREFIX = 1000


def cell_budget(values: int) -> int:
    """How many cells a table of so many values may have, so that memory stays linear."""
    return _FREE_CELLS + _CELLS_PER_VALUE * values


def checked_prefix(prefix: str) -> str:
    """Every name within an object repeats the keys that lead to it, so their length is bounded."""
    if len(prefix) > _LONGEST_PREFIX:
        cause = f"the keys that lead to a value have more than {_LONGEST_PREFIX:,} characters"
        raise InputError(cause, f"Shorten the one that starts with {prefix[:40]!r}.")
    return prefix


def flattened(record: Record) -> Record:
    """Without nested objects: `{"location": {"lat": 1}}` becomes `{"location lat": 1}`."""
    if dict not in map(type, record.values()):
        return record
    flat: Record = {}
    for name, value in _leaves(record, ""):
        while name in flat:
            name += "'"
        flat[name] = value
    return flat


def _leaves(record: Record, prefix: str) -> Iterator[tuple[str, Any]]:
    position = record.get("coordinates")
    if record.get("type") == "Point" and type(position) is list and len(position) > 1:
        record = {"longitude": position[0], "latitude": position[1]}
    for key, value in record.items():
        if type(value) is dict:
            yield from _leaves(value, checked_prefix(f"{prefix}{key} "))
        else:
            yield prefix + key, value


def columns_of(records: Sequence[Record], context: DocumentContext) -> list[tuple[str, list[Any]]]:
    """The name and the scalars of each column, for records without nested objects."""
    context.check_cells(sum(map(len, records)))
    counts = Counter(chain.from_iterable(records))
    room = cell_budget(counts.total()) // max(len(records), 1)
    common = dict(counts.most_common(room))
    if rare := [name for name in counts if name not in common]:
        context.warn(f"Few records have the fields {listed(rare)}, so these were passed over.")
    columns, nested = [], []
    for name in filter(common.__contains__, counts):
        values = [record.get(name) for record in records]
        if list not in kinds(values):
            columns.append((name, values))
        elif any(type(value) is list and kinds(value) & {*CONTAINERS} for value in values):
            nested.append(name)
        else:
            columns += _spread(name, values)
    context.warn_of_unread(nested)
    return columns


def _spread(name: str, values: list[Any]) -> list[tuple[str, list[Any]]]:
    """Lists of numbers that are equally long get a column for each place; others share a cell."""
    if kinds(values) == {list} and len(set(map(len, values))) == 1:
        places = [list(place) for place in zip(*values, strict=True)]
        if places and all(kinds(place) <= {Number, type(None)} for place in places):
            return [(f"{name} {at}", place) for at, place in enumerate(places, 1)]
    return [(name, [_joined(value) if type(value) is list else value for value in values])]


def _joined(members: list[Any]) -> str:
    texts = [str(member) for member in members if member is not None]
    if any(sign in text for text in texts for sign in ",;| "):
        return json.dumps(texts, ensure_ascii=False)
    return ", ".join(texts)
