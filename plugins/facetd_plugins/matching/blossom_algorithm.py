"""The root by the blossom algorithm: match a sparse core, price all edges, and go on from there.

This is the scheme of Derigs and Metz (1991) and Applegate and Cook (1993). The certificate's own
check does the pricing, so the round that finds no violated edge is also the proof.
"""

import itertools
import math

import numpy as np
from pydantic import PositiveInt

from facetd.api import Context, Indices, InfeasibleError, Keys, Relaxation, RootPlan, distinct
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.kdtree import build_tree
from facetd_plugins.graphs.kinds import MATRIX
from facetd_plugins.graphs.metric import matrix_metric
from facetd_plugins.graphs.neighbours import nearest_neighbours, neighbour_keys
from facetd_plugins.matching.blossom.certificate import audit
from facetd_plugins.matching.blossom.matcher import Matcher
from facetd_plugins.matching.blossom.trees import OVERFLOWED, PAUSED, STUCK
from facetd_plugins.matching.model import ALTERNATIVE, PROBLEMS, MatchingModel
from facetd_plugins.matching.opposites import opposite_points
from facetd_plugins.matching.relaxation import CandidateCore

_COST_BITS = 54
_DENSE = 8
"""A list of edges is priced if it is so many times as long as a core."""
_NAMED_NODES = 10
_GRACE_SLICES = 8
"""Pricing goes on for so long after a stop, since only a whole pass gives a bound."""


class BlossomAlgorithm(Relaxation):
    """Edmonds' weighted blossom algorithm, whose dual solution proves the optimum without an LP.

    With side constraints, or degrees other than one, it starts the LP as `simplex` does.
    """

    name = "blossom"
    problems = PROBLEMS

    neighbours: PositiveInt = 8
    """The edges at each node in the first core of a complete or dense graph."""

    def plan(self, context: Context) -> RootPlan:
        model: MatchingModel = context.model
        if not model.is_plain:
            return CandidateCore().plan(context)
        core = self._core(context)
        # Duals can reach the length of an alternating path, but seldom come near it.
        bits = _COST_BITS
        while (plan := _solve(context, core, _scale(model, bits))) is None:
            bits -= model.size.bit_length()
        return plan

    def _core(self, context: Context) -> Keys:
        """The first edges. Those of a complete graph hold a path through all nodes."""
        model: MatchingModel = context.model
        if (metric := model.metric) is None:
            count, sampled = len(model.edges), self.neighbours * model.size
            if count <= _DENSE * sampled:
                return model.edges
            return model.edges[distinct(context.rng.integers(count, size=sampled))]
        order = build_tree(metric).order
        onward = np.empty_like(order)
        onward[order] = np.append(order[1:], order[-2])
        others = [onward]
        if model.is_perfect:
            others.append(nearest_neighbours(metric, self.neighbours))
        elif metric.kind == MATRIX:
            others.append(nearest_neighbours(matrix_metric(-metric.matrix), self.neighbours))
        else:
            others.append(opposite_points(metric.coordinates, 2 * self.neighbours))
        if metric.kind == MATRIX or not model.is_perfect:
            # The best partners may be the same few for all nodes, and then a sample says more.
            steps = context.rng.integers(1, model.size, (model.size, self.neighbours), np.int32)
            others.append((np.arange(model.size, dtype=np.int32)[:, None] + steps) % model.size)
        return neighbour_keys(np.column_stack(others))


def _scale(model: MatchingModel, bits: int) -> float:
    """The power of two that makes the weights even numbers of at most about so many bits."""
    scale = 2.0 ** min(bits - math.frexp(model.longest)[1], 1000)
    return min(2.0, 2.0 * scale) if model.granularity else scale


def _solve(context: Context, keys: Keys, scale: float) -> RootPlan | None:
    """None if the duals outgrow 64 bits at this scale."""
    model: MatchingModel = context.model
    matcher, certificate = Matcher(model.size, model.sign * scale, model.is_perfect), None
    late_slices = itertools.count()

    def gives_up() -> bool:
        return context.should_stop() and next(late_slices) >= _GRACE_SLICES

    while True:
        outcome = matcher.extend(keys, model.weights_of(keys), context.should_stop)
        context.count("blossom_searches")
        if outcome == OVERFLOWED:
            return None
        if outcome == STUCK and len(matcher.keys) < len(model.edges):
            # Only the whole list can show that it has no perfect matching.
            return _solve(context, model.edges, scale)
        if outcome == STUCK:
            raise InfeasibleError(_obstacle(model, *matcher.tutte_set()))
        _submit(context, matcher.mates())
        if (found := audit(model, matcher.certificate(), gives_up)) is None:
            break
        certificate, keys = found.mended, edge_keys(found.tails, found.heads)
        if outcome == PAUSED or len(keys) == 0 or context.should_stop():
            break
    context.count("core_edges", len(matcher.keys))
    # The core serves an LP, should rounding have cost the bound more than the tolerance.
    return RootPlan(core=matcher.keys, certificate=certificate)


def _submit(context: Context, mates: Indices) -> None:
    """Offer the matching. A stopped search's is completed if the graph is complete."""
    model: MatchingModel = context.model
    tails = np.flatnonzero(mates > np.arange(model.size))
    keys = edge_keys(tails, mates[tails])
    if model.is_perfect and 2 * len(keys) < model.size:
        if model.metric is None:
            return
        order = build_tree(model.metric).order
        exposed = order[mates[order] < 0]
        keys = np.append(keys, edge_keys(exposed[::2], exposed[1::2]))
    context.submit(np.sort(keys))


def _obstacle(model: MatchingModel, nodes: Keys, components: int) -> str:
    """Tutte's reason why there is no perfect matching."""
    parts = f"{components} separate parts with an odd number of nodes"
    if len(nodes) == 0:
        return f"the graph has {parts}; {ALTERNATIVE}"
    names = ", ".join(str(model.labels[node]) for node in nodes[:_NAMED_NODES].tolist())
    if len(nodes) > _NAMED_NODES:
        names += f" and {len(nodes) - _NAMED_NODES} more"
    return (
        f"without the nodes {{{names}}} the graph has {parts}, "
        f"and each needs a mate among those {len(nodes)}; {ALTERNATIVE}"
    )
