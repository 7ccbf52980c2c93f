"""Pricing the complete graph without visiting all its edges.

Let each set S of a family have the multiplier y(S), and each node the dual π. An edge ij has
the reduced cost  c(ij) − π(i) − π(j) − Σ y(S)  over the sets that it crosses. Give each node the
potential  p(i) = π(i) + Σ max(y(S), 0)  over the sets that hold it. Then  c(ij) − p(i) − p(j)  is
a lower bound that a k-d tree can prune with, and only the pairs that pass need their sets compared.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from facetd.api import Cut, Floats, Indices, Keys, find_keys, kernel
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.metric import Metric, distance_limit
from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.graphs.pairs import Pairs, pairs_below


class SetDuals(NamedTuple):
    cost_factor: float
    nodes: Floats
    sets: NodeSets
    multipliers: Floats
    """One for each set."""


class _Memberships(NamedTuple):
    """Node `i` is in the sets `sets[starts[i]:starts[i + 1]]`."""

    starts: Keys
    sets: Indices
    multipliers: Floats
    """One for each set."""


def edges_below(metric: Metric, duals: SetDuals, threshold: float, skipped: Keys) -> Iterator[Keys]:
    """Batches with each edge whose reduced cost may be below `threshold`, unless it is among the
    increasing keys `skipped`."""
    size = metric.size
    by_node = np.sort(duals.sets.members.astype(np.int64) << 32 | duals.sets.owners)
    memberships = _Memberships(
        by_node.searchsorted(np.arange(size + 1) << 32),
        (by_node & 0xFFFFFFFF).astype(np.int32),
        duals.multipliers,
    )
    counts = np.diff(memberships.starts)
    nodes = np.repeat(np.arange(size), counts)
    multipliers = memberships.multipliers[memberships.sets]
    potentials = duals.nodes + np.bincount(nodes, np.maximum(multipliers, 0.0), size)
    losses = np.bincount(nodes, np.maximum(-multipliers, 0.0), size).astype(np.float64)
    magnitudes = np.abs(duals.nodes) + np.bincount(nodes, np.abs(multipliers), size)
    scale = abs(duals.cost_factor) * distance_limit(metric) + 4 * magnitudes.max()
    threshold += 2.0**-52 * (3 * counts.max() + 8) * scale

    shared = np.zeros(len(memberships.multipliers))
    for pairs in pairs_below(metric, potentials, threshold, duals.cost_factor):
        _complete_reduced_costs(memberships, losses, shared, pairs)
        below = pairs.slacks < threshold
        keys = np.sort(edge_keys(pairs.tails[below], pairs.heads[below]))
        yield keys[~find_keys(skipped, keys)[1]]


def has_coefficients_of(cut: Cut, family: type[Cut]) -> bool:
    """A subclass that computes its own coefficients is a family that we do not know."""
    own = type(cut)
    return (
        own.matrix.__func__ is family.matrix.__func__  # type: ignore[attr-defined]
        and own.coefficients is family.coefficients
    )


@kernel(allocates=False)
def _complete_reduced_costs(
    memberships: _Memberships, losses: Floats, shared: Floats, pairs: Pairs
) -> None:
    """Turn the slacks into reduced costs. `shared` is all zero before and after.

    `losses` are the negative multipliers that the potentials left out. A set with both ends of an
    edge has been counted twice, and should not have been at all.
    """
    starts, sets, multipliers = memberships
    pair = 0
    while pair < len(pairs.tails):
        tail = pairs.tails[pair]
        for entry in range(starts[tail], starts[tail + 1]):
            shared[sets[entry]] = multipliers[sets[entry]]
        while pair < len(pairs.tails) and pairs.tails[pair] == tail:
            head = pairs.heads[pair]
            both = 0.0
            for entry in range(starts[head], starts[head + 1]):
                both += shared[np.uint32(sets[entry])]
            pairs.slacks[pair] += losses[tail] + losses[head] + 2.0 * both
            pair += 1
        for entry in range(starts[tail], starts[tail + 1]):
            shared[sets[entry]] = 0.0
