"""Branching decisions, as plain data."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from facetd.api.arrays import Floats, Keys
from facetd.api.cuts import Cut


class Bounds(NamedTuple):
    """Limits on some variables. They only ever tighten those in force."""

    keys: Keys
    lower: Floats
    upper: Floats

    @staticmethod
    def of(keys: ArrayLike, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Bounds:
        """Bounds from arrays, or from one number for all the keys."""
        listed = np.array(keys, np.int64, ndmin=1)
        size = len(listed)
        limits = np.empty((2, size))
        limits[0], limits[1] = lower, upper
        return Bounds(listed, limits[0], limits[1])


class LocalRow(NamedTuple):
    """`lower ≤ a·x ≤ upper` in one subtree, where `a·x` is the left-hand side of `form`."""

    form: Cut
    lower: float = -math.inf
    upper: float = math.inf


@dataclass(frozen=True, slots=True)
class Decision:
    """What one child adds to its parent."""

    bounds: Bounds | None = None
    rows: tuple[LocalRow, ...] = ()


@dataclass(frozen=True, slots=True)
class Branching:
    """Children that together keep every solution of their parent, and each exclude its LP point.

    Diving takes them in this order.
    """

    children: tuple[Decision, ...]
    variable: tuple[int, float] | None = None
    """The key and LP value, if the children are that variable rounded up and rounded down."""
    estimates: tuple[float, ...] | None = None
    """The children's expected LP values. They order the search and never prune."""

    @staticmethod
    def on_variable(key: int, value: float) -> Branching:
        down = math.floor(value)
        children = Decision(Bounds.of(key, lower=down + 1)), Decision(Bounds.of(key, upper=down))
        return Branching(children, (int(key), float(value)))

    @staticmethod
    def on_hyperplane(form: Cut, at_most: float, at_least: float) -> Branching:
        """Split on a left-hand side that no solution puts strictly between the two values."""
        return Branching(
            (
                Decision(rows=(LocalRow(form, lower=at_least),)),
                Decision(rows=(LocalRow(form, upper=at_most),)),
            )
        )


class NodeSummary(Protocol):
    """What a node selector sees of an open node. Values are those of the minimised objective."""

    @property
    def number(self) -> int:
        """Counts up in order of creation."""

    @property
    def depth(self) -> int: ...

    @property
    def bound(self) -> float: ...

    @property
    def estimate(self) -> float:
        """The expected LP value: at least `bound`, but not proven."""
