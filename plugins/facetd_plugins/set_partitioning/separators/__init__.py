"""Separators that work on the intersection graph of the fractional columns."""

from facetd_plugins.set_partitioning.separators.cliques import RowCliques, StarCliques
from facetd_plugins.set_partitioning.separators.lifting import LiftedOddAntiholes, LiftedOddHoles
from facetd_plugins.set_partitioning.separators.odd_cycles import OddCycles
from facetd_plugins.set_partitioning.separators.roundings import CoverOddHoles, PackingOddHoles

__all__ = [
    "CoverOddHoles",
    "LiftedOddAntiholes",
    "LiftedOddHoles",
    "OddCycles",
    "PackingOddHoles",
    "RowCliques",
    "StarCliques",
]
