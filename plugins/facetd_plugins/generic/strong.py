"""Strong branching: rule (6) of Jünger, Reinelt and Thienel, after Applegate and others.

Each candidate's children are solved for a few pivots, and the one that raises them most wins.
"""

import dataclasses
import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Literal

from pydantic import PositiveInt

from facetd.api import Brancher, Branching, Context, Point
from facetd_plugins.generic.variable_rules import CloseToHalf

Score = Literal["product", "weakest"]


def score_of(values: Sequence[float], point: Point, cutoff: float, rule: Score) -> float:
    """Higher is better. A child that will be fathomed counts for twice the gap."""
    gap = cutoff - point.objective if cutoff < math.inf else abs(point.objective) + 1
    gains = [max(min((value - point.objective) / max(gap, 1e-300), 2), 1e-6) for value in values]
    if rule == "weakest":
        return min(gains) + 1e-6 * max(gains)
    return math.prod(gains) ** (1 / len(gains))


def probed(branching: Branching, context: Context, iterations: int) -> Branching:
    return dataclasses.replace(branching, estimates=context.lp.probe(branching, iterations))


class Strong(Brancher):
    """Compares the proposals of other branchers by solving their children."""

    name = "strong"

    candidates: tuple[Brancher, ...] = (CloseToHalf(),)
    """The branchers that propose, in turn."""
    count: PositiveInt = 10
    """How many proposals to probe."""
    iterations: PositiveInt = 100
    """The most pivots for one child."""
    score: Score = "product"
    """`product` of the children's gains, or the paper's gain of the `weakest` child."""

    def propose(self, point: Point, context: Context, count: int) -> list[Branching]:
        scored: list[tuple[float, Branching]] = []
        for branching in self._proposals(point, context):
            if scored and context.should_stop():
                break
            branching = probed(branching, context, self.iterations)
            values = branching.estimates or ()
            scored.append((score_of(values, point, context.cutoff, self.score), branching))
            if min(values) == math.inf:
                break
        scored.sort(key=lambda pair: -pair[0])
        return [branching for _, branching in scored[:count]]

    def _proposals(self, point: Point, context: Context) -> list[Branching]:
        lists = [brancher.propose(point, context, self.count) for brancher in self.candidates]
        in_turn = [branching for turn in zip_longest(*lists) for branching in turn if branching]
        distinct = {branching.variable or id(branching): branching for branching in in_turn}
        return list(distinct.values())[: self.count]
