"""The distances that proofs are about, as docs/reference/proof-format.md defines them."""

import math
from typing import Any

import numpy as np

from facetd.api import Floats, Integers
from facetd_plugins.generic.proof.exact import are_whole
from facetd_plugins.graphs import kinds

_SPHERICAL = (kinds.GEO, kinds.GEOM, kinds.GREAT_CIRCLE)
_SAFE_ROOT = 1e7
"""Below this, rounding the double root of an integer gives what exact arithmetic does."""


class ExactDistances:
    """It reads the metric's kind, coordinates, angles and matrix, and calls none of its code."""

    def __init__(self, metric: Any) -> None:
        self.kind, self.matrix, self.angles = metric.kind, metric.matrix, metric.angles
        self.axes = [np.array(axis) for axis in metric.coordinates.T if axis.any()]

    def are_whole(self) -> bool:
        if self.kind == kinds.MATRIX:
            return are_whole(self.matrix)
        return self.kind not in (kinds.EUCLIDEAN, kinds.GREAT_CIRCLE)

    def limit(self) -> float:
        """A number that no distance exceeds in size."""
        if self.kind == kinds.MATRIX:
            return float(np.abs(self.matrix).max())
        if self.kind in _SPHERICAL:
            return 2.0**25 if self.kind == kinds.GEOM else 2.0**15
        return 2.0 * sum(float(np.ptp(axis)) for axis in self.axes) + 1.0

    def between(self, tails: Integers, heads: Integers) -> Floats:
        """For tails below their heads."""
        if self.kind == kinds.MATRIX:
            return self.matrix[tails, heads]
        if self.kind in _SPHERICAL:
            latitudes, longitudes = self.angles.T
            apart = longitudes[tails] - longitudes[heads]
            return _on_sphere(self.kind, latitudes[tails], latitudes[heads], apart)
        gaps = [np.abs(axis[tails] - axis[heads]) for axis in self.axes]
        return _in_space(self.kind, gaps or [np.zeros(len(tails))])

    def reach(self, radii: Floats) -> Floats | None:
        """Points with a distance below the sum of their radii differ in no coordinate by more
        than the sum of their reaches. None for a matrix or a sphere."""
        if self.kind == kinds.MATRIX or self.kind in _SPHERICAL:
            return None
        # Rounding shortens a distance by a half at most, and a square may underflow.
        lost = 1e-150 if self.kind == kinds.EUCLIDEAN else 0.25
        return (np.maximum(radii, 0) + lost) * (3.2 if self.kind == kinds.ATT else 1.01)


def _in_space(kind: int, gaps: list[Floats]) -> Floats:
    if kind == kinds.MAN:
        return np.floor(sum(gaps[1:], gaps[0]) + 0.5)
    if kind == kinds.MAX:
        return np.floor(np.max(gaps, axis=0) + 0.5)
    squares = sum((gap * gap for gap in gaps[1:]), gaps[0] * gaps[0])
    roots = np.sqrt(squares / 10.0 if kind == kinds.ATT else squares)
    if kind == kinds.EUCLIDEAN:
        return roots
    lengths = np.ceil(roots) if kind in (kinds.CEIL, kinds.ATT) else np.floor(roots + 0.5)
    far = np.flatnonzero(roots >= _SAFE_ROOT)
    far = far[np.all([gap[far] % 1 == 0 for gap in gaps], axis=0)]
    exact = sum(gap[far].astype(np.int64).astype(object) ** 2 for gap in gaps)
    lengths[far] = [_rounded_root(kind, square) for square in np.asarray(exact)]
    return lengths


def _rounded_root(kind: int, square: int) -> int:
    if kind == kinds.ATT:
        square = -(-square // 10)
    if kind in (kinds.CEIL, kinds.ATT):
        return math.isqrt(square - 1) + 1
    return (math.isqrt(4 * square) + 1) // 2


def _on_sphere(kind: int, first: Floats, second: Floats, apart: Floats) -> Floats:
    """From two latitudes and the difference of the longitudes."""
    if kind == kinds.GEO:
        q1, q2, q3 = np.cos(apart), np.cos(first - second), np.cos(first + second)
        cosines = np.clip(0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3), -1.0, 1.0)
        return np.floor(6378.388 * np.arccos(cosines) + 1.0)
    s, c = np.sin(apart / 2.0) ** 2, np.cos(apart / 2.0) ** 2
    east = np.cos(second) * np.sin(apart)
    north = np.sin(first + second) * s - np.sin(first - second) * c
    along = np.cos(first - second) * c - np.cos(first + second) * s
    arcs = np.arctan2(np.sqrt(east * east + north * north), along)
    return np.floor(6378388.0 * arcs + 1.0) if kind == kinds.GEOM else 6371.0088 * arcs
