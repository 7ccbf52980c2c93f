"""Decided edges: what they imply, and the smaller graph that is left when they are contracted."""

import numpy as np

from facetd.api import Bools, Bounds, Context, Domain, InfeasibleError, Reducer, Reduction
from facetd_plugins.graphs.graph import Graph
from facetd_plugins.max_cut.model import MaxCutModel
from facetd_plugins.max_cut.parity import Groups, join


class CutImplications(Reducer):
    """Decides each edge whose ends a path of decided edges joins."""

    name = "cut_implications"
    problems = ("max-cut",)

    def tighten(self, domain: Domain, context: Context) -> Bounds:
        graph = context.model.graph
        groups, decided = _decided(context.model, domain)
        implied = np.flatnonzero(
            ~decided & (groups.roots[graph.tails] == groups.roots[graph.heads])
        )
        values = groups.apart(graph)[implied]
        return Bounds.of(implied, values, values)


class ContractFixed(Reducer):
    """Starts a new root on the graph in which the fixed edges are contracted."""

    name = "contract_fixed"
    problems = ("max-cut",)

    def restart(self, domain: Domain, context: Context) -> Reduction | None:
        groups, decided = _decided(context.model, domain)
        if not decided.any() or not context.model.is_reducible():
            return None
        return contracted(context.model, groups)


def contracted(model: MaxCutModel, groups: Groups) -> Reduction:
    """A node for each group. An edge that is cut while its roots are together changes its sign."""
    graph, apart = model.graph, groups.apart(model.graph)
    roots, numbers = np.unique(groups.roots, return_inverse=True)
    ends = numbers[graph.tails].astype(np.int32), numbers[graph.heads].astype(np.int32)
    smaller = Graph(len(roots), *ends, np.where(apart, -graph.weights, graph.weights))

    def lift(sides: Bools) -> Bools:
        return sides[numbers] ^ groups.sides

    def project(sides: Bools) -> Bools | None:
        return sides[roots] if (lift(sides[roots]) == sides).all() else None

    return Reduction(MaxCutModel(smaller, model.offset + graph.weights[apart].sum()), lift, project)


def _decided(model: MaxCutModel, domain: Domain) -> tuple[Groups, Bools]:
    decided = np.full(len(model.graph.tails), domain.complete)
    decided[domain.keys] = domain.lower == domain.upper
    is_cut = model.spread(domain.keys, domain.lower) > 0.5
    groups = join(model.graph, np.flatnonzero(decided), is_cut)
    if (groups.apart(model.graph) != is_cut)[decided].any():
        raise InfeasibleError("a cycle of decided edges is cut an odd number of times")
    return groups, decided
