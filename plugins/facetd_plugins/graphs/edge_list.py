"""A graph as a file gives it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from facetd.api import Floats, Indices


class EdgeList(NamedTuple):
    """Nodes count from 0. Loops and repeated edges are kept: their meaning is the problem's."""

    labels: Sequence[Any]
    """One for each node."""
    tails: Indices
    heads: Indices
    weights: Floats | None = None
    node_weights: Floats | None = None
