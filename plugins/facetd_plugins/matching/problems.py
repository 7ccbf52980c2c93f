"""The two matching problems."""

from typing import Any

from facetd.api import Problem
from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.matching.instance import Instance
from facetd_plugins.matching.model import MatchingModel


class Matching(Problem):
    """The lightest set of pairs that takes in every node."""

    name = "matching"

    def build(self, points: Any) -> MatchingModel:
        return MatchingModel(self.name, Instance(coordinate_metric("EUCLIDEAN", points)))


class MaxWeightMatching(Matching):
    """The heaviest set of pairs. Nodes may stay unmatched."""

    name = "max-weight-matching"
