"""The fractional columns of a point, and their intersection graphs (Eső, section 5.4)."""

from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Keys, Point, kernel
from facetd_plugins.set_partitioning.model import COVERING, PACKING, Incidence, take, transposed

MAX_NODES = 4096
"""The graphs are square tables, so beyond this they hold only the columns of highest value."""


class Support(NamedTuple):
    """Node `v` is the column `columns[v]`. Nodes are in order of falling value."""

    columns: Keys
    values: Floats
    by_node: Incidence
    by_row: Incidence


def support(point: Point) -> Support:
    fractional = np.flatnonzero(point.fractional())
    order = fractional[np.argsort(-point.values[fractional], kind="stable")[:MAX_NODES]]
    by_node = take(point.model.by_column, point.keys[order])
    by_row = transposed(by_node, point.model.row_count)
    return Support(point.keys[order], point.values[order], by_node, by_row)


def conflicts(point: Point) -> Bools:
    """Which nodes share a partition or packing row."""
    nodes = point.derived(support)
    return _sharing(nodes.by_row, point.model.kinds != COVERING, len(nodes.columns))


def overlaps(point: Point) -> Bools:
    """Which nodes share a partition or covering row."""
    nodes = point.derived(support)
    return _sharing(nodes.by_row, point.model.kinds != PACKING, len(nodes.columns))


@kernel
def _sharing(by_row: Incidence, usable: Bools, size: int) -> Bools:
    adjacent = np.zeros((size, size), np.bool_)
    for row in range(len(usable)):
        if usable[row]:
            for first in range(by_row.starts[row], by_row.starts[row + 1]):
                for second in range(by_row.starts[row], by_row.starts[row + 1]):
                    adjacent[by_row.members[first], by_row.members[second]] = first != second
    return adjacent
