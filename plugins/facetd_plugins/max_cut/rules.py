"""Reductions of the graph (Lange, Andres and Swoboda; Rehfeldt, Koch and Shinano).

A node leaves if what it adds on its better shore is a cut function of its neighbours. That holds
if one edge outweighs all its others together, as one does at degrees 1 and 2, and at degree 3,
where a triangle replaces the star. An edge of a triangle is decided if, wherever the third node
is, moving one of its ends would put it right at no loss. The changes of one round do not touch.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np
from pydantic import PositiveInt

from facetd.api import Bools, Context, Floats, Indices, Reducer, Reduction, distinct, kernel
from facetd_plugins.graphs.graph import Graph, widen
from facetd_plugins.max_cut.contraction import contracted
from facetd_plugins.max_cut.model import MaxCutModel, gains_of_moves
from facetd_plugins.max_cut.network import CycleNetwork
from facetd_plugins.max_cut.parity import join


class CutReductions(Reducer):
    """Removes nodes of low degree, and contracts dominant edges and edges of triangles."""

    name = "cut_reductions"
    problems = ("max-cut",)

    rounds: PositiveInt = 50
    """The most passes over the graph."""

    def reduce(self, context: Context) -> Reduction | None:
        model, steps = context.model, list[Reduction]()
        while len(steps) < self.rounds and model.is_reducible() and not context.should_stop():
            if (step := remove_nodes(model) or contract_triangle_edges(model)) is None:
                break
            steps.append(step)
            model = step.model
        return _chained(steps) if steps else None


def _chained(steps: Sequence[Reduction]) -> Reduction:
    def lift(sides: Bools) -> Bools:
        for step in reversed(steps):
            sides = step.lift(sides)
        return sides

    def project(sides: Bools | None) -> Bools | None:
        for step in steps:
            sides = None if sides is None or step.project is None else step.project(sides)
        return sides

    return Reduction(steps[-1].model, lift, project)


def remove_nodes(model: MaxCutModel) -> Reduction | None:
    """Replace nodes by edges among their neighbours. No two that leave are adjacent."""
    graph, room = model.graph, len(model.graph.tails)
    gone = np.zeros(graph.size, np.bool_)
    added = Graph(graph.size, np.zeros(room, np.int32), np.zeros(room, np.int32), np.zeros(room))
    constant = _replace_stars(model.network, gone, added)
    if not gone.any():
        return None
    touched = gone[graph.tails] | gone[graph.heads]
    rest, stars, added = graph.only(~touched), graph.only(touched), added.only(added.weights != 0)
    numbers = (np.cumsum(~gone) - 1).astype(np.int32)
    smaller = Graph(
        int(np.count_nonzero(~gone)),
        numbers[np.concatenate([rest.tails, added.tails])],
        numbers[np.concatenate([rest.heads, added.heads])],
        np.concatenate([rest.weights, added.weights]),
    )

    def lift(kept: Bools) -> Bools:
        sides = np.zeros(len(gone), np.bool_)
        sides[~gone] = kept
        return sides | gone & (gains_of_moves(stars, sides) > 0)

    reduced = MaxCutModel(smaller, model.offset + constant)
    return Reduction(reduced, lift, lambda sides: sides[~gone])


def contract_triangle_edges(model: MaxCutModel) -> Reduction | None:
    """Contract the edges that a triangle decides."""
    graph = model.graph
    decided, wanted = np.zeros(len(graph.tails), np.bool_), graph.weights > 0
    totals = graph.weighted(np.abs(graph.weights)).degrees()
    _decide_edges(model.network, totals, np.full(graph.size, -1, np.int32), decided)
    if not decided.any():
        return None
    groups = join(graph, np.flatnonzero(decided), wanted)

    def project(sides: Bools) -> Bools:
        wrong, gains = graph.only(decided & (model.crossing(sides) != wanted)), model.gains(sides)
        moved = sides.copy()
        moved[np.where(gains[wrong.tails] > gains[wrong.heads], wrong.tails, wrong.heads)] ^= True
        return moved[distinct(groups.roots)]

    return dataclasses.replace(contracted(model, groups), project=project)


@kernel(allocates=False)
def _replace_stars(network: CycleNetwork, gone: Bools, added: Graph) -> float:
    """Returns what the removed nodes add when all their neighbours are on one shore."""
    starts, targets, weights, _ = network
    constant, count = 0.0, 0
    for node in range(len(gone)):
        first, last = starts[node], starts[node + 1]
        heaviest, total, sizes, is_free = first, 0.0, 0.0, True
        for arc in range(first, last):
            is_free &= not gone[targets[arc]]
            total += weights[arc]
            sizes += abs(weights[arc])
            if abs(weights[arc]) > abs(weights[heaviest]):
                heaviest = arc
        is_dominated = first == last or 2 * abs(weights[heaviest]) >= sizes
        if not is_free or not (is_dominated or last - first == 3):
            continue
        gone[node] = True
        constant += max(total, 0.0)
        for arc in range(first, last):
            if is_dominated:
                # The node follows its heaviest edge, whose other end takes over the rest.
                other = heaviest
                weight = -weights[arc] if weights[heaviest] > 0 else weights[arc]
            else:
                # Half of what each end adds alone on its shore, less what the third one does.
                other = first + (arc - first + 1) % 3
                a, b = weights[arc], weights[other]
                weight = max(a, total - a) + max(b, total - b) - max(total - a - b, a + b)
                weight = (weight - max(total, 0.0)) / 2
            added.tails[count], added.heads[count] = targets[arc], targets[other]
            added.weights[count] = weight
            count += 1
    return constant


@kernel(allocates=False)
def _decide_edges(network: CycleNetwork, totals: Floats, marks: Indices, decided: Bools) -> None:
    """Edges that may go as their signs ask. A node near a decided edge gets an infinite total."""
    starts, targets, weights, edges = network
    heaviest = 0.0
    for weight in weights:
        heaviest = max(heaviest, abs(weight))
    for node in range(len(totals)):
        for arc in range(starts[node], starts[node + 1]):
            marks[targets[arc]] = arc
        for arc in range(starts[node], starts[node + 1]):
            other, size = targets[arc], abs(weights[arc])
            if starts[other + 1] - starts[other] > starts[node + 1] - starts[node]:
                continue
            if totals[node] + totals[other] == np.inf:
                continue
            if 2 * size + 2 * heaviest < min(totals[node], totals[other]):
                continue
            for onward in range(starts[other], starts[other + 1]):
                back = marks[targets[onward]]
                if back < 0:
                    continue
                # What each end's edge to the third node gains, in one of that node's two places.
                near = weights[back]
                far = weights[onward] if weights[arc] > 0 else -weights[onward]
                here = 2 * size + abs(near) - totals[node]
                there = 2 * size + abs(far) - totals[other]
                if max(here + near, there + far) >= 0 and max(here - near, there - far) >= 0:
                    decided[edges[arc]] = True
                    for end in (node, widen(other)):
                        for around in range(starts[end], starts[end + 1]):
                            totals[targets[around]] = np.inf
                    break
        for arc in range(starts[node], starts[node + 1]):
            marks[targets[arc]] = -1
