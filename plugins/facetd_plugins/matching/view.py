"""What pricing, certificates and sketches may ask of a matching's model."""

from collections.abc import Sequence
from typing import Any, Protocol

from facetd.api import Bools, Floats, Keys
from facetd_plugins.graphs.metric import Metric
from facetd_plugins.graphs.placement import Placement
from facetd_plugins.matching.instance import SideConstraint


class MatchingView(Protocol):
    """The graph is complete if it has a `metric`. Otherwise it has `edges` and their `weights`."""

    size: int
    labels: Sequence[Any]
    degrees: Keys
    sides: tuple[SideConstraint, ...]
    metric: Metric | None
    edges: Keys
    weights: Floats
    longest: float
    sign: float
    """1 if the weight is minimised, and −1 if it is maximised."""
    is_perfect: bool
    is_plain: bool
    """Whether all degrees are 1 and there are no side constraints."""

    def has_edges(self, keys: Keys) -> Bools: ...

    def placement(self) -> Placement | None: ...
