"""The branching rules of set problems (Eső, section 5.3.6)."""

from facetd_plugins.set_partitioning.branching.follow_on import FollowOn
from facetd_plugins.set_partitioning.branching.learning import LearningFollowOn
from facetd_plugins.set_partitioning.branching.sums import SlackCuts, Threshold
from facetd_plugins.set_partitioning.branching.variables import CloseToOneAndCheap, OneOrHalf

__all__ = [
    "CloseToOneAndCheap",
    "FollowOn",
    "LearningFollowOn",
    "OneOrHalf",
    "SlackCuts",
    "Threshold",
]
