"""Block decomposition. Every cycle lies within one block, so each block is a problem of its own."""

import math

import numpy as np
from pydantic import Field

from facetd.api import Bools, Context, Floats, Indices, Keys, Reducer, Reduction, kernel
from facetd_plugins.graphs.blocks import blocks
from facetd_plugins.graphs.graph import Graph, widen
from facetd_plugins.max_cut.heuristics import Annealing, flip
from facetd_plugins.max_cut.model import MaxCutModel
from facetd_plugins.max_cut.network import CycleNetwork
from facetd_plugins.max_cut.parity import join


class Blocks(Reducer):
    """Enumerates small blocks, and gives each other but the largest a search of its own."""

    name = "blocks"
    problems = ("max-cut",)

    enumerate_up_to: int = Field(14, ge=0, le=22)
    """The most nodes of a block whose cuts are enumerated."""

    def reduce(self, context: Context) -> Reduction | None:
        model: MaxCutModel = context.model
        graph = model.graph
        owners = _block_of_edges(graph)
        sizes = np.bincount(owners)
        settled, is_cut = sizes[owners] == 1, graph.weights > 0
        by_block, ends = np.argsort(owners, kind="stable"), np.cumsum(sizes)
        order = np.argsort(sizes, kind="stable")
        has_incumbent = False
        for block in order[sizes[order] > 1].tolist():
            if context.should_stop():
                break
            edges = by_block[ends[block] - sizes[block] : ends[block]]
            part, _ = _subgraph(graph, edges, 0.0)
            if part.graph.size <= self.enumerate_up_to and part.is_reducible():
                sides = _enumerated(part)
            elif block == order[-1]:
                break
            else:
                if not has_incumbent:  # One block may use up all the time.
                    Annealing().start(context)
                    has_incumbent = True
                if (solved := context.solve(part)) is None:
                    break
                sides = solved
            settled[edges], is_cut[edges] = True, part.crossing(sides)
        return _without_settled(model, settled, is_cut) if settled.any() else None


def _block_of_edges(graph: Graph) -> Keys:
    """A block lists its cut node last, and comes before the block above that node."""
    starts, members = blocks(graph)
    count = len(starts) - 1
    is_below = np.ones(len(members), np.bool_)
    is_below[starts[1:] - 1] = False
    owners = np.full(graph.size, count)
    owners[members[is_below]] = np.repeat(np.arange(count), np.diff(starts) - 1)
    return np.minimum(owners[graph.tails], owners[graph.heads])


def _subgraph(graph: Graph, edges: Keys, offset: float) -> tuple[MaxCutModel, Indices]:
    """The model of some edges, which keep their order, and its nodes."""
    both = np.concatenate([graph.tails[edges], graph.heads[edges]])
    nodes, ends = np.unique(both, return_inverse=True)
    tails, heads = ends.astype(np.int32).reshape(2, -1)
    return MaxCutModel(Graph(len(nodes), tails, heads, graph.weights[edges]), offset), nodes


def _without_settled(model: MaxCutModel, settled: Bools, is_cut: Bools) -> Reduction:
    graph, left = model.graph, np.flatnonzero(~settled)
    # Large weights may cancel, and a plain sum would then lose the small ones.
    offset = math.fsum([model.offset, *graph.weights[settled & is_cut].tolist()])
    rest, nodes = _subgraph(graph, left, offset)

    def lift(sides: Bools) -> Bools:
        crossing = is_cut.copy()
        crossing[left] = rest.crossing(sides)
        return join(graph, model.keys(), crossing).sides

    return Reduction(rest, lift, lambda sides: sides[nodes])


def _enumerated(model: MaxCutModel) -> Bools:
    sides = np.zeros(model.graph.size, np.bool_)
    step = _best_step(model.network, sides, model.gains(sides))
    return ((step ^ step >> 1) >> np.arange(len(sides)) & 1).astype(np.bool_)


@kernel(allocates=False)
def _best_step(network: CycleNetwork, sides: Bools, gains: Floats) -> int:
    """The place of the best cut in the Gray code. The last node stays where it is."""
    value, best, chosen = 0.0, 0.0, 0
    for step in range(1, 1 << (len(sides) - 1)):
        node = 0
        while not step >> node & 1:
            node += 1
        value += gains[node]
        flip(network, sides, gains, widen(node))
        if value > best:
            best, chosen = value, step
    return chosen
