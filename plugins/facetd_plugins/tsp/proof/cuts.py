"""Checks of the cuts Σ x(δ(S)) ≥ demand, which hold for every Hamiltonian cycle.

A witness is the number of sets, their sizes, their members, and whatever its family appends. The
row is the negated inequality. docs/reference/proof-format.md has the arguments for the demands.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import CutCheck, Integers, Keys, Sparse
from facetd_plugins.generic.proof.exact import integers, require
from facetd_plugins.graphs.proof.edges import Sets, counted, ends_of

_MOST_HANDLES = 8
"""A tooth is tested against every subset of its handles."""


class Tooth(NamedTuple):
    cities: set[int]
    weight: int
    served: list[int]
    """The positions of its handles."""


class SetsCheck(CutCheck):
    problems = ("tsp", "atsp")

    @abstractmethod
    def demand(self, sets: list[set[int]], rest: list[int]) -> int:
        """What every tour gives the sum. The sets are neither empty nor all the cities."""

    def validate(self, data: NDArray[Any], rhs: float) -> None:
        size, numbers = self.instance.size, integers(data)
        require(size >= 3, "a cut needs three cities")
        require(len(numbers) > 0 and 0 < numbers[0] < len(numbers), "the cut has no sets")
        sizes = numbers[1 : 1 + numbers[0]]
        require(0 < min(sizes) <= max(sizes) < size, "a set must hold some cities but not all")
        starts = list(accumulate(sizes, initial=1 + len(sizes)))
        sets = [set(numbers[first:end]) for first, end in pairwise(starts)]
        require(list(map(len, sets)) == sizes, "a set is cut short, or repeats a city")
        members = data[starts[0] : starts[-1]]
        require(0 <= members.min() <= members.max() < size, "a set holds an unknown city")
        demand = self.demand(sets, numbers[starts[-1] :])
        require(-rhs <= demand, f"the cut demands {-rhs:g}, and its sets justify {demand}")

    def matrix(self, witnesses: Sequence[NDArray[Any]], keys: Keys) -> Sparse:
        sets, cuts = self._sets(witnesses)
        crossed, positions = sets.incidences(keys, np.not_equal)
        return counted(cuts[crossed] * len(keys) + positions, len(witnesses), len(keys), -1.0)

    def largest(self, data: NDArray[Any]) -> int:
        return int(data[0])

    def weighted_sum(
        self, witnesses: Sequence[NDArray[Any]], weights: Integers, keys: Keys
    ) -> Integers:
        """An edge crosses the sets that hold either end, but for those that hold both."""
        sets, cuts = self._sets(witnesses)
        tails, heads = ends_of(keys)
        held = sets.at_nodes(weights[cuts])
        return 2 * sets.at_edges(weights[cuts], keys) - held[tails] - held[heads]

    def has_gap(self, data: NDArray[Any], at_most: float, at_least: float) -> bool:
        """A tour leaves a set as often as it enters, so the sum is even."""
        return math.isfinite(at_most) and at_least <= math.floor(at_most) // 2 * 2 + 2

    def _sets(self, witnesses: Sequence[NDArray[Any]]) -> tuple[Sets, Integers]:
        """The sets of all the cuts, and the cut of each."""
        counts, sizes, members = [], [], []
        for data in witnesses:
            own = data[1 : 1 + int(data[0])].tolist()
            counts.append(len(own))
            sizes += own
            members.append(data[1 + len(own) : 1 + len(own) + sum(own)])
        cuts = np.repeat(np.arange(len(counts)), np.array(counts, np.int64))
        return Sets(self.instance.size, np.array(sizes, np.int64), members), cuts


class SubtourCheck(SetsCheck):
    family = "subtour"

    def demand(self, sets: list[set[int]], rest: list[int]) -> int:
        require(len(sets) == 1 and not rest, "a subtour cut has one set")
        return 2


class CombCheck(SetsCheck):
    family = "comb"

    def demand(self, sets: list[set[int]], rest: list[int]) -> int:
        require(len(sets) >= 4 and not rest, "a comb has a handle and at least three teeth")
        *teeth, largest = sorted(sets[1:], key=len)
        # A set and its complement are crossed by the same edges.
        if not largest.isdisjoint(teeth[0]):
            largest = set(range(self.instance.size)) - largest
        return _comb_demand(sets[:1], [Tooth(cities, 1, [0]) for cities in (*teeth, largest)])


class MulticombCheck(SetsCheck):
    family = "multicomb"

    def demand(self, sets: list[set[int]], rest: list[int]) -> int:
        require(len(rest) == len(sets), "a multicomb has a role for each set")
        count = rest.count(0)
        require(0 < count <= _MOST_HANDLES, f"a multicomb has 1 to {_MOST_HANDLES} handles")
        require(not any(rest[:count]), "a multicomb's handles come first")
        teeth: list[Tooth] = []
        for cities, role in zip(sets[count:], rest[count:], strict=True):
            if role == -1:
                require(bool(teeth) and cities == teeth[-1].cities, "a repeat is not of its tooth")
                teeth[-1] = teeth[-1]._replace(weight=teeth[-1].weight + 1)
            else:
                require(0 < role < 1 << count, "a tooth serves an unknown handle")
                teeth.append(Tooth(cities, 1, [bit for bit in range(count) if role >> bit & 1]))
        return _comb_demand(sets[:count], teeth)


def _comb_demand(handles: list[set[int]], teeth: list[Tooth]) -> int:
    covered = set().union(*(tooth.cities for tooth in teeth))
    require(len(covered) == sum(len(tooth.cities) for tooth in teeth), "the teeth overlap")
    serving = [0] * len(handles)
    for cities, weight, served in teeth:
        for handle in served:
            serving[handle] += 1
        for count in range(1, len(served) + 1):
            for chosen in combinations(served, count):
                parts = [cities]
                for handle in chosen:
                    inside = handles[handle]
                    parts = [half for part in parts for half in (part & inside, part - inside)]
                splits = sum(map(bool, parts)) - 1
                require(weight * splits >= count, "a tooth is not cut by its handles often enough")
    require(all(count % 2 for count in serving), "a handle has an even number of teeth")
    return sum(serving) + len(handles) + 2 * sum(tooth.weight for tooth in teeth)
