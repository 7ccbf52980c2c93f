"""Cuts from annealing, and from the spanning tree of Jünger, Reinelt and Thienel's section 4.4.

Both end in local search after Kernighan and Lin: a cluster grows from each node, always by the
neighbour that gains most, and its best beginning changes shores.
"""

import math

import numpy as np
from pydantic import PositiveInt

from facetd.api import Bools, Context, Floats, Heuristic, Indices, Point, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.max_cut.model import MaxCutModel
from facetd_plugins.max_cut.network import CycleNetwork, node_slices
from facetd_plugins.max_cut.parity import join

_STEPS_PER_SLICE = 2_000_000
_MOST_ANNEALING_STEPS = 1_000_000_000
_HOTTEST, _COLDEST = 0.8, 0.08
"""Temperatures, as shares of the typical gain of a move."""
_LARGEST_CLUSTER = 10
_MOST_PASSES = 20


class Annealing(Heuristic):
    """Simulated annealing that moves one node at a time."""

    name = "annealing"
    problems = ("max-cut",)

    sweeps: PositiveInt = 300
    """How often each node is offered a move in one run; less often in a huge graph."""
    runs: PositiveInt = 2
    """How many times to start afresh."""

    def start(self, context: Context) -> None:
        for _ in range(self.runs):
            context.submit(_improved(self._run(context), context))
            if context.should_stop():
                return

    def _run(self, context: Context) -> Bools:
        model: MaxCutModel = context.model
        size, weights = model.graph.size, model.graph.weights
        sides = context.rng.random(size) < 0.5
        gains, steps = model.gains(sides), size + len(weights)
        typical_gain = math.sqrt(2 * float(weights @ weights) / size)
        sweeps = min(self.sweeps, 1 + _MOST_ANNEALING_STEPS // steps)
        temperatures = typical_gain * np.linspace(_HOTTEST, _COLDEST, sweeps)
        for part in np.array_split(temperatures, 1 + sweeps * steps // _STEPS_PER_SLICE):
            losses = context.rng.standard_exponential((len(part), size)) * part[:, None]
            _anneal(model.network, sides, gains, losses)
            if context.should_stop():
                break
        return sides


class TreeRounding(Heuristic):
    """Rounds the spanning tree of the edges that are farthest from ½, which decides a cut."""

    name = "tree_rounding"
    problems = ("max-cut",)

    def exploit(self, point: Point, context: Context) -> Bools:
        graph = point.model.graph
        values = point.model.spread(point.keys, point.values)
        sizes = np.abs(graph.weights)
        # Among edges that are about as far from ½, the heavier come first.
        order = np.argsort(-np.abs(values - 0.5) - 1e-4 * sizes / sizes.max())
        return _improved(join(graph, order, values > 0.5).sides, context)


def _improved(sides: Bools, context: Context) -> Bools:
    """Move clusters, in place, until none gains."""
    model: MaxCutModel = context.model
    size, gains = model.graph.size, model.gains(sides)
    noise = 1e-12 * float(np.abs(model.graph.weights).max(initial=0))
    scratch = np.zeros((2, size), np.int32)
    slices = node_slices(model.network, _STEPS_PER_SLICE // _LARGEST_CLUSTER**2)
    for _ in range(_MOST_PASSES):
        moves = 0
        for first, last in slices:
            moves += _move_clusters(model.network, sides, gains, first, last, noise, scratch)
            if context.should_stop():
                return sides
        if not moves:
            break
    return sides


@kernel(allocates=False)
def flip(network: CycleNetwork, sides: Bools, gains: Floats, node: int) -> None:
    """Move a node to the other shore, and keep the gains right."""
    side = sides[node] = not sides[node]
    gains[node] = -gains[node]
    for arc in range(network.starts[node], network.starts[node + 1]):
        target = network.targets[arc]
        gains[target] += (4 * (sides[target] == side) - 2) * network.weights[arc]


@kernel(allocates=False)
def _anneal(network: CycleNetwork, sides: Bools, gains: Floats, losses: Floats) -> None:
    for sweep in range(len(losses)):
        for node in range(len(sides)):
            if gains[node] > -losses[sweep, node]:
                flip(network, sides, gains, node)


@kernel(allocates=False)
def _move_clusters(
    network: CycleNetwork,
    sides: Bools,
    gains: Floats,
    first: int,
    last: int,
    noise: float,
    scratch: Indices,
) -> int:
    """Grow a cluster from each of these nodes. Returns how many changed shores."""
    # `members` starts with the cluster and goes on with its neighbours.
    members, is_member = scratch[0], scratch[1]
    moves = 0
    for seed in range(first, last):
        members[0], is_member[seed] = seed, 1
        moved, seen, kept = 0, 1, 0
        total, best = 0.0, noise
        while moved < min(seen, _LARGEST_CLUSTER):
            choice = moved
            for i in range(moved + 1, seen):
                if gains[members[i]] > gains[members[choice]]:
                    choice = i
            node = members[choice]
            members[choice], members[moved] = members[moved], node
            moved += 1
            total += gains[node]
            flip(network, sides, gains, widen(node))
            if total > best:
                best, kept = total, moved
            for arc in range(network.starts[node], network.starts[node + 1]):
                if not is_member[network.targets[arc]]:
                    members[seen], is_member[network.targets[arc]] = network.targets[arc], 1
                    seen += 1
        for i in range(kept, moved):
            flip(network, sides, gains, widen(members[i]))
        for i in range(seen):
            is_member[members[i]] = 0
        moves += kept > 0
    return moves
