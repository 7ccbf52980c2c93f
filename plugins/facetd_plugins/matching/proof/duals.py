"""Edmonds' dual solution: a potential y for each node, and z ≥ 0 for each of some nested odd sets.

Let every edge have  ⌊2^exponent · cost(uv)⌋ ≥ y(u) + y(v) − 2 Σ {z(B) : B holds u and v}.  At most
(|B| − 1) / 2 edges of a matching are inside B, so the sum over a perfect one, or over any if no y
is positive, is at least Σ y − Σ z(B) (|B| − 1).
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, Integers, ProofError
from facetd_plugins.generic.proof.exact import floored, integers, require

_NAMES = ("exponent", "potentials", "parents", "blossom_duals")
_LIMIT = 1 << 61
"""Three numbers of this size add up within 64 bits."""


class EdmondsDuals:
    """`parents` has, for each node and then each blossom, the later blossom around it, or −1."""

    def __init__(self, size: int, arrays: Mapping[str, NDArray[Any]]) -> None:
        require(set(arrays) == set(_NAMES), f"the duals of a matching are {', '.join(_NAMES)}")
        exponents, potentials, parents, duals = (integers(arrays[name]) for name in _NAMES)
        lengths = len(exponents), len(potentials), len(parents)
        require(lengths == (1, size, size + len(duals)), "the duals have the wrong lengths")
        require(-100 <= exponents[0] <= 1000, "the duals' scale is out of range")
        require(max(map(abs, potentials)) <= _LIMIT, "a potential is too large")
        require(min(duals, default=0) >= 0, "a blossom's dual is negative")
        self.exponent, self.potentials = exponents[0], np.array(potentials, np.int64)
        sizes = _sizes(size, parents)
        paid = sum(dual * (count - 1) for dual, count in zip(duals, sizes[size:], strict=True))
        self.bound = (sum(potentials) - paid) / Fraction(2) ** self.exponent
        self._places, borders = _line_up(size, parents, sizes, duals)
        # Row k has the least of the 2^k borders from each place on.
        self._least = np.tile(borders, (size.bit_length(), 1))
        for level in range(1, len(self._least)):
            below, half = self._least[level - 1], 1 << level - 1
            self._least[level, :-half] = np.minimum(below[:-half], below[half:])

    def check(self, tails: Integers, heads: Integers, costs: Floats) -> None:
        """Raises `ProofError` if one of these edges is violated."""
        is_small = float(np.abs(costs).max(initial=0)) * 2.0**self.exponent <= _LIMIT
        require(is_small, "the duals' scale is too large for the weights")
        excess = self.potentials[tails] + self.potentials[heads] - floored(costs, self.exponent)
        short = np.flatnonzero(excess > 0)
        violated = short[excess[short] > 2 * self._shared(tails[short], heads[short])]
        if len(violated):
            tail, head = tails[violated[0]], heads[violated[0]]
            raise ProofError(f"the duals violate the edge between nodes {tail + 1} and {head + 1}")

    def _shared(self, tails: Integers, heads: Integers) -> Integers:
        """Σ z over the blossoms that hold both ends: the least border between their places."""
        ends = self._places[tails], self._places[heads]
        first, end = np.minimum(*ends) + 1, np.maximum(*ends) + 1
        levels = np.frexp(end - first)[1].astype(np.int64) - 1
        return np.minimum(self._least[levels, first], self._least[levels, end - (1 << levels)])


def _sizes(size: int, parents: list[int]) -> list[int]:
    sizes = [1] * size + [0] * (len(parents) - size)
    for child, parent in enumerate(parents):
        if parent != -1:
            require(max(child, size - 1) < parent < len(parents), "the blossoms are not nested")
            sizes[parent] += sizes[child]
    require(all(count % 2 for count in sizes), "a blossom has an even number of nodes")
    return sizes


def _line_up(
    size: int, parents: list[int], sizes: list[int], duals: list[int]
) -> tuple[Integers, Integers]:
    """A place for each node, such that each blossom is an interval, and for each place its border:
    Σ z over the blossoms that hold both it and the place before, or `_LIMIT` if that is less."""
    # The extra entry, which the parent −1 reads, stands for the whole graph.
    firsts, filled, around = ([0] * (len(parents) + 1) for _ in range(3))
    borders = [0] * size
    for child in reversed(range(len(parents))):
        parent = parents[child]
        firsts[child] = firsts[parent] + filled[parent]
        if filled[parent]:
            borders[firsts[child]] = around[parent]
        filled[parent] += sizes[child]
        if child >= size:
            around[child] = min(around[parent] + duals[child - size], _LIMIT)
    return np.array(firsts[:size], np.int64), np.array(borders, np.int64)
