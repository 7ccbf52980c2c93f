"""The fractional columns of a point, and their intersection graphs (Eső, section 5.4)."""

from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Floats, Keys, Point
from facetd_plugins.set_partitioning.incidence import Incidence, share_a_line, take, transposed
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING

_MOST_NODES = 4096
"""The graphs are square tables, so beyond this they hold only the columns of highest value."""


class Support(NamedTuple):
    """Node `v` is the column `columns[v]`. Nodes are in order of falling value."""

    columns: Keys
    values: Floats
    by_node: Incidence
    by_row: Incidence


def support(point: Point) -> Support:
    fractional = np.flatnonzero(point.fractional())
    order = fractional[np.argsort(-point.values[fractional], kind="stable")[:_MOST_NODES]]
    by_node = take(point.model.by_column, point.keys[order])
    by_row = transposed(by_node, point.model.row_count)
    return Support(point.keys[order], point.values[order], by_node, by_row)


def conflicts(point: Point) -> Bools:
    """Which nodes share a partition or packing row."""
    nodes = point.derived(support)
    return share_a_line(nodes.by_row, point.model.kinds != COVERING, len(nodes.columns))


def overlaps(point: Point) -> Bools:
    """Which nodes share a partition or covering row."""
    nodes = point.derived(support)
    return share_a_line(nodes.by_row, point.model.kinds != PACKING, len(nodes.columns))
