"""Reliability branching (Achterberg, Koch and Martin, 2005).

Pseudocosts rank the variables. Those with too few observations are probed, which also adds one.
"""

import dataclasses

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Brancher, Branching, Context, Point
from facetd_plugins.generic.strong import score_of


class Reliability(Brancher):
    """Pseudocosts, with strong branching until they can be trusted."""

    name = "reliability"

    observations: NonNegativeInt = 4
    """How many in each direction make a pseudocost reliable; 0 never probes."""
    count: PositiveInt = 12
    """The most variables to probe at a node."""
    lookahead: PositiveInt = 6
    """Stop after this many variables in a row that are no better."""
    pivots: PositiveInt = 100
    """The most pivots for one child."""

    def propose(self, point: Point, context: Context, count: int) -> list[Branching]:
        keys, values = point.keys[point.fractional()], point.values[point.fractional()]
        fractions = values - np.floor(values)
        costs = context.lp.pseudocosts(keys)
        up, down = costs.up * (1 - fractions), costs.down * fractions
        floor = 1e-6 * max(up.max(), down.max())
        order = np.argsort(-np.maximum(up, floor) * np.maximum(down, floor), kind="stable")

        scored: list[tuple[float, int, tuple[float, ...]]] = []
        best, probes, failures, cutoff = -1.0, 0, 0, context.cutoff
        for i in order.tolist():
            if costs.observations[i] < self.observations and not context.should_stop():
                branching = Branching.on_variable(keys[i], values[i])
                estimates = context.lp.probe(branching, self.pivots)
                probes += 1
            else:
                estimates = point.objective + up.item(i), point.objective + down.item(i)
            score = score_of(estimates, point, cutoff, "product")
            scored.append((score, i, estimates))
            best, failures = (score, 0) if score > best else (best, failures + 1)
            if len(scored) >= count and (failures >= self.lookahead or probes >= self.count):
                break
        scored.sort(key=lambda entry: -entry[0])
        return [
            dataclasses.replace(Branching.on_variable(keys[i], values[i]), estimates=estimates)
            for _, i, estimates in scored[:count]
        ]
