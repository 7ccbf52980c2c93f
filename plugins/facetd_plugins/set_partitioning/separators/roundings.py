"""Packing and cover odd holes (Eső, section 5.4.2): Chvátal-Gomory cuts from a hole's rows.

Each edge of an odd hole gives a row that both its columns are in. Half the sum of those rows,
rounded, lifts all other columns at once.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from facetd.api import Context, Floats, Indices, Point, kernel
from facetd_plugins.set_partitioning.cuts import (
    LEAST_VIOLATION,
    CoverRounding,
    PackingRounding,
    Rounding,
    left_sides,
)
from facetd_plugins.set_partitioning.incidence import Incidence
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING
from facetd_plugins.set_partitioning.separators.holes import HoleSeparator
from facetd_plugins.set_partitioning.support import conflicts, overlaps, support


class PackingOddHoles(HoleSeparator):
    """Rounds down over the longest partition or packing rows of a hole."""

    name = "packing_odd_holes"

    def separate(self, point: Point, context: Context) -> list[Rounding]:
        nodes = point.derived(support)
        rings = self.find_holes(point.derived(conflicts), 1 - 2 * nodes.values, context)
        prices = np.where(point.model.kinds == COVERING, np.inf, -nodes.by_row.sizes)
        cuts = [PackingRounding(_rows_of(ring, nodes.by_node, prices)) for ring in rings]
        return _violated(cuts, point)


class CoverOddHoles(HoleSeparator):
    """Rounds up over the shortest partition or covering rows of a hole or a triangle."""

    name = "cover_odd_holes"

    prefer: Literal["heavy", "light"] = "heavy"
    """Holes of high values, which leave least to round up, or of low values as in the thesis."""

    def separate(self, point: Point, context: Context) -> list[Rounding]:
        nodes = point.derived(support)
        costs = 1 - 2 * nodes.values if self.prefer == "heavy" else nodes.values
        rings = self.find_holes(point.derived(overlaps), costs, context, shortest=3)
        prices = np.where(point.model.kinds == PACKING, np.inf, nodes.by_row.sizes)
        cuts = [CoverRounding(_rows_of(ring, nodes.by_node, prices)) for ring in rings]
        return _violated(cuts, point)


def _violated(cuts: Sequence[Rounding], point: Point) -> list[Rounding]:
    """Each once, since different holes may give the same rows."""
    distinct = list(dict.fromkeys(cuts))
    if not distinct:
        return []
    sides = zip(distinct, left_sides(distinct, point).tolist(), strict=True)
    return [cut for cut, side in sides if side > cut.rhs + LEAST_VIOLATION]


@kernel
def _rows_of(ring: Indices, by_node: Incidence, prices: Floats) -> Indices:
    """For each two neighbours, the row of lowest price that they share."""
    rows = np.empty(len(ring), np.int32)
    for place in range(len(ring)):
        node, other, lowest = ring[place - 1], ring[place], np.inf
        for row in by_node.members[by_node.starts[node] : by_node.starts[node + 1]]:
            if prices[row] < lowest:
                for entry in range(by_node.starts[other], by_node.starts[other + 1]):
                    if by_node.members[entry] == row:
                        rows[place], lowest = row, prices[row]
    return rows
