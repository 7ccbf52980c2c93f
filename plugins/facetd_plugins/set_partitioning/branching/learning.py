"""Follow-on branching with pseudocosts of rows.

There are too many pairs of rows to learn about each. So a probe also teaches us about its two
rows: how far a child's LP value rises for each unit of the point that the child undoes.
"""

import dataclasses
import functools
import math

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Brancher, Branching, Context, Floats, Keys, Point
from facetd_plugins.generic.strong import score_of
from facetd_plugins.set_partitioning.branching.follow_on import on_rows, row_pairs
from facetd_plugins.set_partitioning.kinds import SET_PROBLEMS
from facetd_plugins.set_partitioning.model import SetModel

_LEAST_RISE = 0.01
"""As a share of the other child's, since a rise of zero has no logarithm."""


class _History:
    """The logarithms of the gains per unit, for the child together and the child apart."""

    tallies = ("sums", "counts")

    def __init__(self, model: SetModel) -> None:
        self.sums = np.zeros((model.row_count, 2))
        self.counts = np.zeros((model.row_count, 1))

    def rates(self, rows: Keys) -> Floats:
        mean = self.sums.sum(axis=0) / max(self.counts.sum(), 1)
        by_row = (self.sums + mean) / (self.counts + 1)
        return np.exp((by_row[rows[:, 0]] + by_row[rows[:, 1]]) / 2)

    def observe(self, rows: Keys, rates: Floats) -> None:
        self.sums[rows] += np.log(rates)
        self.counts[rows] += 1


class LearningFollowOn(Brancher):
    """Probes the pairs of rows that earlier probes make most promising."""

    name = "learning_follow_on"
    problems = SET_PROBLEMS

    count: PositiveInt = 8
    """The most pairs to probe at a node."""
    observations: NonNegativeInt = 4
    """A pair is not probed once each of its rows has been in so many probes."""
    pivots: PositiveInt = 50
    """The most pivots for one child."""

    def propose(self, point: Point, context: Context, count: int) -> list[Branching]:
        pairs, history = point.derived(row_pairs), context.derived(_History)
        units = pairs.impact + pairs.dropped
        gains = history.rates(pairs.rows) * units
        order = np.argsort(-gains[:, 0] * gains[:, 1], kind="stable")
        scored: list[tuple[float, int, tuple[float, ...]]] = []
        # Listing a child's columns takes a pass over two rows, so only those in use are built.
        split = functools.cache(lambda pair: on_rows(pairs.rows[pair], context))
        for pair in pairs.distinct(order, max(count, self.count)):
            rows = pairs.rows[pair]
            if history.counts[rows].min() >= self.observations or context.should_stop():
                values = tuple((point.objective + gains[pair]).tolist())
            else:
                values = context.lp.probe(split(pair), self.pivots)
                rises = np.minimum(values, context.cutoff) - point.objective
                if 0 < rises.max() < math.inf:
                    history.observe(
                        rows, np.maximum(rises, _LEAST_RISE * rises.max()) / units[pair]
                    )
            scored.append((score_of(values, point, context.cutoff, "product"), pair, values))
            if min(values) == math.inf:
                break
        scored.sort(key=lambda entry: -entry[0])
        return [
            dataclasses.replace(split(pair), estimates=values) for _, pair, values in scored[:count]
        ]
