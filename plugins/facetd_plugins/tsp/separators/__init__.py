"""The TSP's separators."""

from facetd_plugins.tsp.separators.blossoms import BlockBlossomSeparator, ExactBlossomSeparator
from facetd_plugins.tsp.separators.combs import CombSeparator
from facetd_plugins.tsp.separators.multicombs import MulticombSeparator
from facetd_plugins.tsp.separators.subtours import (
    ComponentSeparator,
    MinimumCutSeparator,
    ShrinkingSeparator,
)

__all__ = [
    "BlockBlossomSeparator",
    "CombSeparator",
    "ComponentSeparator",
    "ExactBlossomSeparator",
    "MinimumCutSeparator",
    "MulticombSeparator",
    "ShrinkingSeparator",
]
