"""Matrices of travel between places, labelled so that a place has one label in both directions."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple
from unicodedata import normalize

from facetd.api import InputError
from facetd.intake.documents.grid import Grid, Number
from facetd.intake.documents.json_tree import CONTAINERS, kinds


class Location(NamedTuple):
    identity: Hashable
    """Equal for the same place. It is the location wherever that is known."""
    name: str = ""


class TravelMatrix(NamedTuple):
    corner: str
    """The measure and its unit, such as `duration (s)`."""
    rows: list[Any]
    lines: list[int]
    """The line on which the matrix starts, and then that of each row."""


def check_rows(rows: Sequence[Any], lines: Sequence[int]) -> None:
    """Refuse all but equally long arrays of scalars. A short row would seem to forbid pairs."""
    for row, line in zip(rows, lines, strict=True):
        if type(row) is not list or not row or not kinds(row).isdisjoint(CONTAINERS):
            raise InputError("a row is not an array of plain values", "Correct it.", line=line)
        if len(row) != len(rows[0]):
            raise InputError(
                f"a row has {len(row)} values, but the first has {len(rows[0])}",
                "Make all rows equally long, with null for a value that is missing.",
                line=line,
            )


def is_zero(value: Any) -> bool:
    return type(value) is Number and float(value) == 0


def matrix_grid(
    format: str,
    matrix: TravelMatrix,
    origins: Sequence[Location] | None = None,
    destinations: Sequence[Location] | None = None,
) -> Grid:
    """The labelled table. Where the places are not known, zeros show which are the same."""
    if not matrix.rows:
        raise InputError("the matrix is empty", "Request it again.", line=matrix.lines[0])
    check_rows(matrix.rows, matrix.lines[1:])
    height, width = len(matrix.rows), len(matrix.rows[0])
    if origins is None or destinations is None:
        origins, destinations = _places_by_zeros(matrix.rows)
    if (len(origins), len(destinations)) != (height, width):
        raise InputError(
            f"the matrix has {height} rows and {width} columns, for {len(origins)} origins and "
            f"{len(destinations)} destinations",
            "Give a row for each origin, and a column for each destination.",
            line=matrix.lines[0],
        )
    left, top = _labels(origins, destinations)
    rows = ([label, *row] for label, row in zip(left, matrix.rows, strict=True))
    return Grid(format, [matrix.corner, *top], rows, matrix.lines)


def _places_by_zeros(rows: list[Any]) -> tuple[list[Location], list[Location]]:
    """A place is at no distance from itself, whether or not the columns are in the rows' order."""
    height, width = len(rows), len(rows[0])
    origins = [Location(at) for at in range(height)]
    if height == width:
        if all(row[at] is None or is_zero(row[at]) for at, row in enumerate(rows)):
            return origins, origins
        zeros = [[at for at in range(height) if is_zero(rows[at][to])] for to in range(width)]
        if sorted(zeros) == [[at] for at in range(height)]:
            return origins, [origins[at] for (at,) in zeros]
    return origins, [Location(height + at) for at in range(width)]


def _labels(
    origins: Sequence[Location], destinations: Sequence[Location]
) -> tuple[list[str], list[str]]:
    """Labels that are equal for the same place, and differ in more than letter case for others."""
    rows, columns = _numbered_repeats(origins), _numbered_repeats(destinations)
    are_same = rows.keys() == columns.keys()
    labels: dict[Hashable, str] = {}
    taken: set[str] = set()
    for side, places in (("origin", rows), ("destination", columns)):
        for number, (key, name) in enumerate(places.items(), 1):
            if key in labels:
                continue
            ordinal = str(number) if are_same else f"{side} {number}"
            label = normalize("NFC", " ".join(name.split())) or ordinal
            while label.casefold() in taken:
                label = f"{label} ({ordinal})"
            labels[key] = label
            taken.add(label.casefold())
    return [labels[key] for key in rows], [labels[key] for key in columns]


def _numbered_repeats(places: Sequence[Location]) -> dict[Hashable, str]:
    """The name of each place. Two stops at one location stay two, and are paired in order."""
    seen: Counter[Hashable] = Counter()
    names: dict[Hashable, str] = {}
    for place in places:
        seen[place.identity] += 1
        names[place.identity, seen[place.identity]] = place.name
    return names
