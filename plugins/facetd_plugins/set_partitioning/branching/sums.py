"""Branching on whether a sum of conflicting columns is 1 or 0 (Eső, section 5.3.6)."""

import numpy as np
from pydantic import Field

from facetd.api import Brancher, Branching, Context, Decision, LocalRow, Point
from facetd_plugins.set_partitioning.branching.exclusion import columns_of, without
from facetd_plugins.set_partitioning.cuts import Clique, left_sides
from facetd_plugins.set_partitioning.kinds import COVERING, SET_PROBLEMS
from facetd_plugins.set_partitioning.support import support

_LEAST_FRACTION = 1e-3
"""A sum that is closer to 0 or 1 is not worth branching on."""


class Threshold(Brancher):
    """Splits the rows with the most fractional columns: those of highest value, or the rest."""

    name = "threshold"
    problems = SET_PROBLEMS

    threshold: float = Field(0.65, gt=0, lt=1)
    """The first part takes columns until their values add up to more than this."""

    def propose(self, point: Point, context: Context, count: int) -> list[Branching]:
        nodes = point.derived(support)
        starts, members = nodes.by_row
        sizes = nodes.by_row.sizes * (point.model.kinds != COVERING)
        splits: dict[bytes, Branching] = {}
        for row in np.argsort(-sizes, kind="stable").tolist():
            if sizes[row] < 2 or len(splits) == count:
                break
            inside = members[starts[row] : starts[row + 1]]
            taken = nodes.values[inside].cumsum().searchsorted(self.threshold, "right") + 1
            part = nodes.columns[inside[: min(taken, len(inside) - 1)]]
            if part.tobytes() not in splits:
                rest = np.setdiff1d(columns_of(point.model, row, context.lp.domain()), part)
                splits[part.tobytes()] = Branching((without(rest), without(part)))
        return list(splits.values())


class SlackCuts(Brancher):
    """Branches on the LP's clique cuts whose left-hand side is closest to one half."""

    name = "slack_cuts"
    problems = SET_PROBLEMS

    def propose(self, point: Point, context: Context, count: int) -> list[Branching]:
        cliques = [cut for cut in context.lp.cuts() if isinstance(cut, Clique)]
        if not cliques:
            return []
        distances = np.abs(left_sides(cliques, point) - 0.5)
        nearest = np.argsort(distances, kind="stable")[:count]
        return [
            Branching((Decision(rows=(LocalRow(cliques[i], 1, 1),)), without(cliques[i].data)))
            for i in nearest[distances[nearest] < 0.5 - _LEAST_FRACTION].tolist()
        ]
