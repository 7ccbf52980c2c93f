"""The TSP's cuts, all of the form Σ x(δ(S)) ≥ demand over a few sets S of cities.

δ(S) is the set of edges with exactly one end in S. The sets are a cut's witness: its validity can
be checked from them alone. See Padberg and Grötschel (1985), section 2.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from facetd.api import Cut, Indices, Keys, Sparse, kernel, pack_cuts
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.tsp.crossings import crossing_matrix

Places = NDArray[np.int32]
"""Combs, one to a row, with a column for each city: twice the number of the city's tooth (from 1;
0 for none), plus 1 if it is in the handle. Teeth in this form cannot overlap."""


class SetCut(Cut):
    """Σ x(δ(S)) ≥ `demand` over `sets` of the cities `0 .. size − 1`.

    It is stored negated, as a `≤` row. `data` is the number of sets, their sizes, and then their
    members in increasing order; a family may append a witness. A set and its complement have the
    same δ, so each is stored as the smaller of the two, and at a tie as the one without city 0.

    This base class takes the inequality's validity on trust; `Subtour` and `Comb` check theirs.
    """

    __slots__ = ()
    family = "sets"

    def __init__(self, size: int, sets: Iterable[ArrayLike], demand: float) -> None:
        shores = [_smaller_shore(size, _cities(size, cities)) for cities in sets]
        shores.sort(key=lambda shore: shore.tolist())
        header = [len(shores), *map(len, shores)]
        super().__init__(np.concatenate([header, *shores]).astype(np.int32), -demand)

    @property
    def demand(self) -> float:
        return -self.rhs

    @property
    def sets(self) -> list[Indices]:
        """The sets, each as its smaller shore."""
        first = 1 + int(self.data[0])
        starts = accumulate(self.data[1:first].tolist(), initial=first)
        return [self.data[start:end] for start, end in pairwise(starts)]

    @classmethod
    def matrix(cls, model: Any, cuts: Sequence[Self], keys: Keys) -> Sparse:
        if len(cuts) == 0:
            return Sparse.empty()
        return crossing_matrix(int(model.size), *pack_cuts(cuts), keys)

    @classmethod
    def _from_packed(cls, starts: NDArray[np.int64], data: Indices, demands: NDArray) -> list[Self]:
        """The distinct cuts whose data lies end to end, and has been checked."""
        cuts: dict[bytes, Self] = {}
        spans = pairwise(starts.tolist())
        for (first, end), demand in zip(spans, demands.tolist(), strict=True):
            cut = cls.__new__(cls)
            Cut.__init__(cut, data[first:end], -demand)
            cuts[cut._bytes] = cut
        return list(cuts.values())


class Subtour(SetCut):
    """x(δ(S)) ≥ 2: a tour enters and leaves every set that holds some cities but not all."""

    __slots__ = ()
    family = "subtour"

    def __init__(self, size: int, cities: ArrayLike) -> None:
        super().__init__(size, [cities], 2)

    @classmethod
    def many(cls, size: int, sets: NodeSets) -> list[Self]:
        """The distinct cuts of `sets`. Raises `ValueError` if one is not a proper subset."""
        ordered = np.sort(sets.owners << 32 | sets.members).astype(np.int32)
        lengths = 2 + np.minimum(sets.sizes, size - sets.sizes)
        if len(ordered) != sets.starts[-1] or (lengths <= 2).any():
            raise ValueError("a subtour's set must hold some cities but not all")
        starts = np.concatenate([[0], np.cumsum(lengths)])
        data = np.empty(starts[-1], np.int32)
        if not _write_subtours(size, NodeSets(sets.starts, ordered), data):
            raise ValueError(f"a subtour's cities must be distinct and from 0 to {size - 1}")
        return cls._from_packed(starts, data, np.full(len(lengths), 2))


class Comb(SetCut):
    """x(δ(H)) + Σ x(δ(T)) ≥ 3k + 1, for a handle H and an odd number k ≥ 3 of disjoint teeth T,
    each with cities inside and outside the handle. With two cities in every tooth it is a
    2-matching inequality, or blossom.

    The handle is the first of `sets`.
    """

    __slots__ = ()
    family = "comb"

    def __init__(self, size: int, handle: ArrayLike, teeth: Iterable[ArrayLike]) -> None:
        places = np.zeros((1, size), np.int32)
        places[0, _cities(size, handle)] = 1
        for number, tooth in enumerate(teeth, 1):
            cities = _cities(size, tooth)
            if (places[0, cities] > 1).any():
                raise ValueError("a comb's teeth must be disjoint")
            places[0, cities] += 2 * number
        (comb,) = self.many(places)
        Cut.__init__(self, comb.data, comb.rhs)

    @classmethod
    def many(cls, places: Places) -> list[Self]:
        """The distinct cuts of `places`. Raises `ValueError` if a row is not a comb."""
        places = np.ascontiguousarray(places, np.int32)
        rows, size = places.shape
        # A comb has at most size / 2 teeth, size / 2 cities in its handle and size in its teeth.
        data = np.empty(rows * (2 * size + 2), np.int32)
        starts = np.zeros(rows + 1, np.int64)
        if not _write_combs(places, np.empty((3, size + 2), np.int32), data, starts):
            raise ValueError(
                "a comb needs an odd number of teeth, at least 3, "
                "each with cities inside and outside the handle"
            )
        return cls._from_packed(starts, data, 3 * data[starts[:-1]] - 2)


def _cities(size: int, listed: Any) -> Indices:
    given = np.asarray(listed if isinstance(listed, np.ndarray) else list(listed))
    if given.dtype == np.bool_ and given.shape == (size,):
        given = np.flatnonzero(given)
    cities = np.unique(given)
    if not 0 < len(cities) < size:
        raise ValueError("a cut's set must hold some cities but not all")
    if cities.dtype.kind not in "iu" or cities[0] < 0 or cities[-1] >= size:
        raise ValueError(f"cities are whole numbers from 0 to {size - 1}")
    return cities.astype(np.int32)


def _smaller_shore(size: int, cities: Indices) -> Indices:
    if 2 * len(cities) + (cities[0] == 0) <= size:
        return cities
    return np.delete(np.arange(size, dtype=np.int32), cities)


@kernel(allocates=False)
def _write_subtours(size: int, sets: NodeSets, data: Indices) -> bool:
    """Write the data of sorted sets end to end. False if a city is repeated or out of range."""
    starts, members = sets
    filled = 0
    for index in range(len(starts) - 1):
        first, end = starts[index], starts[index + 1]
        previous = -1
        for entry in range(first, end):
            if not previous < members[entry] < size:
                return False
            previous = members[entry]
        data[filled] = 1
        data[filled + 1] = min(end - first, size - (end - first))
        filled += 2
        if 2 * (end - first) + (members[first] == 0) <= size:
            for entry in range(first, end):
                data[filled] = members[entry]
                filled += 1
            continue
        for city in range(size):
            if first < end and members[first] == city:
                first += 1
            else:
                data[filled] = city
                filled += 1
    return True


@kernel(allocates=False)
def _write_combs(
    places: Places, scratch: Indices, data: Indices, starts: NDArray[np.int64]
) -> bool:
    for row in range(len(places)):
        starts[row + 1] = starts[row] + _write_comb(places[row], scratch, data[starts[row] :])
        if starts[row + 1] == starts[row]:
            return False
    return True


@kernel(allocates=False)
def _write_comb(places: Indices, scratch: Indices, data: Indices) -> int:
    """Write a comb's data and return its length, or 0 if `places` is not a comb.

    The teeth come in the order of their lowest cities.
    """
    size = len(places)
    counts, order, cursors = scratch[0], scratch[1], scratch[2]
    for place in range(size + 2):
        counts[place] = 0
    teeth = in_handle = 0
    for city in range(size):
        place = places[city]
        if place < 0 or place | 1 > size + 1:
            return 0
        if place > 1 and counts[place] + counts[place ^ 1] == 0:
            order[teeth] = place >> 1
            teeth += 1
        counts[place] += 1
        in_handle += place & 1
    if teeth < 3 or teeth % 2 == 0:
        return 0
    for index in range(teeth):
        if counts[2 * order[index]] == 0 or counts[2 * order[index] + 1] == 0:
            return 0

    side = 1 if 2 * in_handle + (places[0] & 1) <= size else 0
    data[0] = teeth + 1
    data[1] = min(in_handle, size - in_handle)
    cursors[0] = teeth + 2
    length = teeth + 2 + data[1]
    large = -1
    for index in range(teeth):
        tooth = order[index]
        members = counts[2 * tooth] + counts[2 * tooth + 1]
        if 2 * members + (places[0] >> 1 == tooth) > size:
            large, members = tooth, size - members
        data[index + 2] = members
        cursors[tooth] = length
        length += members
    for city in range(size):
        tooth = places[city] >> 1
        if places[city] & 1 == side:
            data[cursors[0]] = city
            cursors[0] += 1
        if tooth > 0 and tooth != large:
            data[cursors[tooth]] = city
            cursors[tooth] += 1
        if large > 0 and tooth != large:
            data[cursors[large]] = city
            cursors[large] += 1
    return length
