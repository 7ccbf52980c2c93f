"""Strong branching: rule (6) of Jünger, Reinelt and Thienel, after Applegate and others.

Each candidate's children are solved for a few pivots, and the one that raises them most wins.
The rules that compare the low or the high child are those of Eső, section 5.3.6.
"""

import dataclasses
import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Literal, Self

from pydantic import NonNegativeInt, PositiveInt, model_validator

from facetd.api import Brancher, Branching, Context, Point
from facetd_plugins.generic.variable_rules import CloseToHalf

Score = Literal["product", "weakest"]
Extreme = Literal["lowest_low", "lowest_high", "highest_low", "highest_high"]


def score_of(values: Sequence[float], point: Point, cutoff: float, rule: Score) -> float:
    """Higher is better. A child that will be fathomed counts for twice the gap."""
    gap = cutoff - point.objective if cutoff < math.inf else abs(point.objective) + 1
    gains = [max(min((value - point.objective) / max(gap, 1e-300), 2), 1e-6) for value in values]
    if rule == "weakest":
        return min(gains) + 1e-6 * max(gains)
    return math.prod(gains) ** (1 / len(gains))


def _extreme_score(measures: Sequence[float], rule: Extreme) -> float:
    measure = (min if rule.endswith("_low") else max)(measures, default=0.0)
    return measure if rule.startswith("highest") else -measure


def _lowest_first(branching: Branching) -> Branching:
    values = branching.estimates or ()
    order = sorted(range(len(values)), key=values.__getitem__)
    if order == sorted(order):
        return branching
    # `variable` would say that the first child rounds up.
    children = tuple(branching.children[child] for child in order)
    return Branching(children, estimates=tuple(sorted(values)))


class Strong(Brancher):
    """Compares the proposals of other branchers by solving their children."""

    name = "strong"

    candidates: tuple[Brancher, ...] = (CloseToHalf(),)
    """The branchers that propose, in turn."""
    count: PositiveInt = 10
    """How many proposals to probe."""
    quotas: tuple[NonNegativeInt, ...] | None = None
    """The most proposals from each of the candidates; `count` still limits their total."""
    pivots: PositiveInt = 100
    """The most pivots for one child."""
    score: Score | Extreme = "product"
    """`product` of the children's gains, or the paper's gain of the `weakest` child. The others,
    such as `highest_low`, take the proposal whose low child is highest, and so on; they put those
    with the most children that will be fathomed first."""
    measure: Literal["objective", "fractionals"] = "objective"
    """What makes a child low or high: its LP value, or its number of fractional variables."""
    dive: Literal["proposed", "lowest", "lowest_with_incumbent"] = "proposed"
    """The child that a dive tries first: as proposed, which is the one that rounds up; that of
    lowest LP value; or the former until there is a solution and then the latter."""

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        if self.quotas is not None and len(self.quotas) != len(self.candidates):
            raise ValueError("`quotas` needs one number for each of the `candidates`")
        if self.measure == "fractionals" and self.score in ("product", "weakest"):
            raise ValueError("`measure: fractionals` needs a `score` such as `lowest_low`")
        return self

    def propose(self, point: Point, context: Context, count: int) -> list[Branching]:
        scored: list[tuple[tuple[float, ...], Branching]] = []
        for proposal in self._proposals(point, context):
            if scored and context.should_stop():
                break
            merit, values = self._judge(proposal, point, context)
            scored.append((merit, dataclasses.replace(proposal, estimates=values)))
            if min(values) == math.inf:
                break
        scored.sort(key=lambda pair: pair[0], reverse=True)
        best = [branching for _, branching in scored[:count]]
        if self.dive == "proposed" or (self.dive != "lowest" and context.cutoff == math.inf):
            return best
        return [_lowest_first(branching) for branching in best]

    def _judge(
        self, branching: Branching, point: Point, context: Context
    ) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The proposal's merit, of which more is better, and its children's LP values."""
        measures: Sequence[float]
        if self.measure == "fractionals":
            values, measures = context.lp.probe_fractionals(branching, self.pivots)
        else:
            values = measures = context.lp.probe(branching, self.pivots)
        if self.score == "product" or self.score == "weakest":
            return (score_of(values, point, context.cutoff, self.score),), values
        alive = [measures[child] for child, value in enumerate(values) if value < math.inf]
        return (len(values) - len(alive), _extreme_score(alive, self.score)), values

    def _proposals(self, point: Point, context: Context) -> list[Branching]:
        quotas = self.quotas or [self.count] * len(self.candidates)
        lists = [
            brancher.propose(point, context, count)
            for brancher, count in zip(self.candidates, quotas, strict=True)
            if count
        ]
        in_turn = [branching for turn in zip_longest(*lists) for branching in turn if branching]
        distinct = {branching.variable or id(branching): branching for branching in in_turn}
        return list(distinct.values())[: self.count]
