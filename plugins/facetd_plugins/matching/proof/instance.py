"""Both matching problems as the checker sees them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import ExactInstance, Floats, Integers, Keys, Sparse, Variables, find_keys
from facetd_plugins.generic.proof.exact import are_whole, exact_sum, labelled, require
from facetd_plugins.graphs.proof.distances import ExactDistances
from facetd_plugins.graphs.proof.edges import (
    complete_graph,
    ends_of,
    in_batches,
    keys_of,
    pairs_below,
    two_ones,
)
from facetd_plugins.matching.proof.duals import EdmondsDuals

_SIDE_MARGIN = 2.0**-49
"""Of the sum of a side row's absolute values, unless they are whole: 0.1 + 0.2 must meet 0.3."""


class ExactMatching(ExactInstance):
    """A variable for each edge, a row for each node's degree, and then the side rows."""

    problems = ("matching", "max-weight-matching")

    def __init__(self, model: Any) -> None:
        self.is_perfect = model.problem == "matching"
        self.sense, self.sign = ("min", 1) if self.is_perfect else ("max", -1)
        self.labels, self.size = model.labels, len(model.labels)
        self.degrees, self.sides = model.degrees, model.sides
        self.edges, self.weights = model.edges, model.weights
        self.distances = None if model.metric is None else ExactDistances(model.metric)
        whole = self.distances.are_whole() if self.distances else are_whole(self.weights)
        self.granularity = Fraction(whole)

    def batches(self) -> Iterable[Keys]:
        return complete_graph(self.size) if self.distances else in_batches(self.edges)

    def variables(self, keys: Keys) -> Variables:
        return Variables.binary(self._weights(keys))

    def row_bounds(self) -> tuple[Floats, Floats]:
        lower, upper = [], []
        for side in self.sides:
            margin = 0 if are_whole(side.values) else _SIDE_MARGIN * math.fsum(abs(side.values))
            lower.append(side.lower - margin)
            upper.append(side.upper + margin)
        least = self.degrees if self.is_perfect else np.full(self.size, -np.inf)
        return np.append(least, lower), np.append(self.degrees, upper)

    def columns(self, keys: Keys) -> Sparse:
        if not self.sides:
            return two_ones(*ends_of(keys))
        side_rows = np.tile(self.size + np.arange(len(self.sides)), (len(keys), 1))
        rows = np.column_stack([*ends_of(keys), side_rows]).astype(np.int32)
        values = np.column_stack([np.ones((len(keys), 2)), *self._side_values(keys)])
        filled = values != 0
        return Sparse(np.append(0, filled.sum(axis=1).cumsum()), rows[filled], values[filled])

    def value(self, description: Mapping[str, Any]) -> Fraction:
        ends = labelled(self.labels, (end for u, v in description["pairs"] for end in (u, v)))
        keys = np.sort(keys_of(ends[0::2], ends[1::2]))
        require((np.diff(keys) > 0).all(), "a pair is chosen twice")
        known = ends[0::2] != ends[1::2] if self.distances else find_keys(self.edges, keys)[1]
        require(known.all(), "a pair is no edge of the graph")
        used = np.bincount(ends, minlength=self.size)
        fits = used == self.degrees if self.is_perfect else used <= self.degrees
        require(fits.all(), f"node {self.labels[int(fits.argmin())]} has the wrong degree")
        require(self._meets_sides(keys), "the pairs break a side constraint")
        return exact_sum(self._weights(keys))

    def evident_bound(self) -> Fraction | float | None:
        offered: Integers | int = self.size - 1
        if not self.distances:
            offered = np.bincount(np.concatenate(ends_of(self.edges)), minlength=self.size)
        total, (lower, upper) = int(self.degrees.sum()), self.row_bounds()
        lacks_mates = self.is_perfect and (total % 2 or (offered < self.degrees).any())
        if lacks_mates or (lower > upper).any():
            return self.sign * math.inf
        if total > 1 and np.any(offered):
            return None
        return Fraction(0) if self._meets_sides(np.empty(0, np.int64)) else self.sign * math.inf

    def dual_arrays(self, certificate: Any) -> Mapping[str, NDArray[Any]]:
        return {
            "exponent": np.array([math.frexp(certificate.scale)[1] - 1]),
            "potentials": certificate.potentials,
            "parents": certificate.parents,
            "blossom_duals": certificate.blossom_duals,
        }

    def dual_bound(self, arrays: Mapping[str, NDArray[Any]]) -> Fraction:
        require((self.degrees == 1).all(), "Edmonds' duals need every degree to be 1")
        duals = EdmondsDuals(self.size, arrays)
        require(self.is_perfect or duals.potentials.max() <= 0, "a potential is positive")
        for keys in self._at_risk(duals.potentials / 2.0**duals.exponent):
            duals.check(*ends_of(keys), self.sign * self._weights(keys))
        return self.sign * duals.bound

    def _at_risk(self, radii: Floats) -> Iterator[Keys]:
        """At least the edges that cost less than the sum of their ends' radii."""
        reach = self.distances.reach(radii) if self.distances and self.is_perfect else None
        if reach is None or not self.distances or not self.distances.axes:
            yield from self.batches()
            return
        # Boxes around such ends overlap. Rounding is monotone, so it cannot part them.
        axes = sorted(self.distances.axes, key=np.ptp, reverse=True)
        order = np.argsort(axes[0] - reach)
        (lefts, rights), *others = (((axis - reach)[order], (axis + reach)[order]) for axis in axes)
        for first, second in pairs_below(lefts.searchsorted(rights, side="right")):
            overlap = np.ones(len(first), np.bool_)
            for lows, highs in others:
                overlap &= (lows[first] <= highs[second]) & (lows[second] <= highs[first])
            yield keys_of(order[first[overlap]], order[second[overlap]])

    def _weights(self, keys: Keys) -> Floats:
        if self.distances:
            return self.distances.between(*ends_of(keys))
        return np.asarray(self.weights[self.edges.searchsorted(keys)])

    def _side_values(self, keys: Keys) -> Iterator[Floats]:
        for side in self.sides:
            positions, found = find_keys(side.keys, keys)
            yield np.append(side.values, 0.0)[np.where(found, positions, -1)]

    def _meets_sides(self, keys: Keys) -> bool:
        lower, upper = (limits[self.size :].tolist() for limits in self.row_bounds())
        rows = zip(lower, map(exact_sum, self._side_values(keys)), upper, strict=True)
        return all(least <= total <= most for least, total, most in rows)
