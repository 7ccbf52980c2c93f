"""Heuristics that build and improve tours. All of them keep the model's fixed edges."""

from facetd_plugins.tsp.heuristics.lin_kernighan import ChainedLinKernighan, OrOpt
from facetd_plugins.tsp.heuristics.lp_guided import LpGuidedTour
from facetd_plugins.tsp.heuristics.population import EdgeAssembly
from facetd_plugins.tsp.heuristics.starts import Greedy, Savings

__all__ = ["ChainedLinKernighan", "EdgeAssembly", "Greedy", "LpGuidedTour", "OrOpt", "Savings"]
