"""Puts the pandas objects that are passed to `facetd.model` into one order, by their labels."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

from facetd.api import InputError


class Axis:
    """One set of things, such as the items of a knapsack, that several arguments run along.

    The first labelled argument sets their order, and later ones are brought into it. Arrays
    and lists have no labels, and are taken to be in that order already.
    """

    def __init__(self, what: str) -> None:
        self._what = what
        self._labels: list[Any] | None = None
        self._origin = ""
        self._names: list[Any] | None = None
        self._is_numbered = False

    def rows(self, given: Any, name: str) -> Any:
        """A Series, or a frame by its rows, in the order of the axis."""
        return self._aligned(given, name, 0) if _is_pandas(given) else given

    def columns(self, given: Any, name: str) -> Any:
        """A frame by its columns, in the order of the axis."""
        return self._aligned(given, name, 1) if _is_frame(given) else given

    def square(self, given: Any, name: str) -> Any:
        """A frame whose rows and columns are both these things. Its rows set their order."""
        if not _is_frame(given) or given.shape[0] != given.shape[1]:
            return given
        rows, columns = given.index.tolist(), given.columns.tolist()
        order = _order(rows, columns)
        if order is None and not (_only_counts(rows, columns) or _only_counts(columns, rows)):
            raise self._mismatch(f"the rows of {name}", rows, "its columns", columns)
        given = _taken(given, order, 1)
        if order is None and _is_default(rows):
            given = given.set_axis(columns, axis=0)
        order = self._placed(given.index.tolist(), f"the rows of {name}")
        return _taken(_taken(given, order, 0), order, 1)

    def names(self, given: Any, name: str = "labels") -> Any:
        """The labels for results, in the order of the axis. Call it after the main argument."""
        if not hasattr(given, "__iter__") or isinstance(given, str) or _is_frame(given):
            return given
        listed, known = list(given), self._labels
        if known and _is_pandas(given) and _order(known, given.index.tolist()) is not None:
            listed = list(self.rows(given, name))
        elif known and not _are_serial(listed) and (order := _order(known, listed)) is not None:
            listed = [listed[place] for place in order]  # They cannot mean other rows than theirs.
        elif _is_pandas(given):
            listed = list(self.rows(given, name))
        self._names = listed
        return listed

    def numbered(self) -> None:
        """Say that things are known by their names or else, as in edges, by numbers from 0."""
        self._is_numbered = True

    def _aligned(self, given: Any, name: str, axis: int) -> Any:
        part = "the columns" if axis else "the index"
        return _taken(given, self._placed(given.axes[axis].tolist(), f"{part} of {name}"), axis)

    def _placed(self, labels: list[Any], origin: str) -> Sequence[int] | None:
        """Where each thing is among `labels`, or None if they are to be taken as they come."""
        known = self._labels
        if known is not None and (order := _order(known, labels)) is not None:
            return order
        names = self._names or (list(range(len(labels))) if self._is_numbered else [])
        names_identify = self._is_numbered or not _are_serial(names)
        if names_identify and not _is_default(labels) and (order := _order(names, labels)):
            return order
        if known is None or (_is_default(known) and _are_unrelated(known, labels)):
            self._labels, self._origin = labels, origin
        elif len(known) == len(labels) and not (
            _is_default(labels) and _are_unrelated(known, labels)
        ):
            raise self._mismatch(self._origin, known, origin, labels)
        return None  # A wrong length is left to the check of shapes.

    def _mismatch(self, first: str, known: list[Any], second: str, other: list[Any]) -> InputError:
        present = set(map(_loosely, other))
        absent = [label for label in known if _loosely(label) not in present]
        fault = f"{absent[0]!r} is only in the first" if absent else "some labels are repeated"
        return InputError(
            f"{first} and {second} do not name the same {self._what}: {fault}",
            "Give them the same labels, or pass .to_numpy() to go by position.",
        )


def _is_pandas(given: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, pandas.Series | pandas.DataFrame)


def _is_frame(given: Any) -> bool:
    return _is_pandas(given) and given.ndim == 2


def _taken(given: Any, order: Sequence[int] | None, axis: int) -> Any:
    return given if order is None or isinstance(order, range) else given.take(order, axis=axis)


def _order(wanted: list[Any], labels: list[Any]) -> Sequence[int] | None:
    """The position in `labels` of each of `wanted`, if they are the same things."""
    if len(wanted) != len(labels):
        return None
    spellings: list[Callable[[Any], str]] = [repr, str, _loosely]
    for spelt in spellings:
        keys, found = list(map(spelt, wanted)), list(map(spelt, labels))
        if keys == found:
            return range(len(keys))
        places = {key: place for place, key in enumerate(found)}
        if len(places) == len(found) and places.keys() == set(keys):
            return [places[key] for key in keys]
    return None


def _loosely(label: Any) -> str:
    """`read_csv` gives a matrix the rows 1, 2, 3 and the columns "1", "2", "3"."""
    return str(label).strip().casefold().removesuffix(".0")


def _is_default(labels: list[Any]) -> bool:
    """Whether these are the numbers that pandas gives rows and columns which have no labels."""
    return all(type(label) is int and label == place for place, label in enumerate(labels))


def _are_serial(names: list[Any]) -> bool:
    """Whether these are the numbers from 0 or from 1, which match a shuffled index by chance."""
    return set(map(str, names)) <= set(map(str, range(len(names) + 1)))


def _are_unrelated(first: list[Any], second: list[Any]) -> bool:
    return set(map(_loosely, first)).isdisjoint(map(_loosely, second))


def _only_counts(side: list[Any], other: list[Any]) -> bool:
    """Whether one side of a matrix has no labels of its own, so that it follows the other."""
    from_one = _order(list(range(1, len(other) + 1)), other)
    return _is_default(side) and (isinstance(from_one, range) or _are_unrelated(side, other))
