"""The TSP's separators."""

from facetd_plugins.tsp.separators.blossoms import BlockBlossomSeparator, ExactBlossomSeparator
from facetd_plugins.tsp.separators.combs import (
    CombPairSeparator,
    CombSeparator,
    CombTighteningSeparator,
)
from facetd_plugins.tsp.separators.multicombs import MulticombSeparator
from facetd_plugins.tsp.separators.subtours import (
    ComponentSeparator,
    MinimumCutSeparator,
    ShrinkingSeparator,
)

__all__ = [
    "BlockBlossomSeparator",
    "CombPairSeparator",
    "CombSeparator",
    "CombTighteningSeparator",
    "ComponentSeparator",
    "ExactBlossomSeparator",
    "MinimumCutSeparator",
    "MulticombSeparator",
    "ShrinkingSeparator",
]
