"""Pricing the complete graph without visiting all its edges.

Let each set S of a cut have the multiplier y(S), the negated weight of its cut. An edge ij has
the reduced cost  c(ij) − π(i) − π(j) − Σ y(S)  over the sets that it crosses. Give each city the
potential  p(i) = π(i) + Σ max(y(S), 0)  over the sets that hold it. Then  c(ij) − p(i) − p(j)  is
a lower bound that a k-d tree can prune with, and only the pairs that pass need their sets compared.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from facetd.api import Cut, Duals, Floats, Indices, Keys, LinearCut, find_keys, kernel, pack_cuts
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.pairs import Pairs, pairs_below
from facetd_plugins.tsp.cuts import SetCut

if TYPE_CHECKING:
    from facetd_plugins.tsp.model import TspModel


class _Memberships(NamedTuple):
    """City `i` is in the sets `sets[starts[i]:starts[i + 1]]`."""

    starts: Keys
    sets: Indices
    multipliers: Floats
    """One for each set."""


def screen_edges(model: TspModel, duals: Duals, threshold: float) -> Iterator[Keys]:
    """See `Model.screen`."""
    set_cuts, set_weights, listed = [], [], [np.empty(0, np.int64)]
    for cut, weight in zip(duals.cuts, duals.weights.tolist(), strict=True):
        if weight == 0:
            continue
        if _has_coefficients_of(cut, SetCut):
            set_cuts.append(cut)
            set_weights.append(weight)
        elif isinstance(cut, LinearCut) and _has_coefficients_of(cut, LinearCut):
            listed.append(cut.keys)
        else:
            threshold = np.inf  # Any edge may have any coefficient.
    # The edges that linear cuts name go to the engine unseen, and no others depend on those cuts.
    named = np.unique(np.concatenate(listed))
    tails, heads = named >> 32, named & 0xFFFFFFFF
    named = named[(tails >= 0) & (tails < heads) & (heads < model.size)]
    if len(named):
        yield named

    memberships = _memberships(model.size, set_cuts, np.array(set_weights, np.float64))
    counts = np.diff(memberships.starts)
    cities = np.repeat(np.arange(model.size), counts)
    multipliers = memberships.multipliers[memberships.sets]
    potentials = duals.rows + np.bincount(cities, np.maximum(multipliers, 0.0), model.size)
    losses = np.bincount(cities, np.maximum(-multipliers, 0.0), model.size).astype(np.float64)
    magnitudes = np.abs(duals.rows) + np.bincount(cities, np.abs(multipliers), model.size)
    scale = abs(duals.cost_factor) * model.longest + 4 * magnitudes.max()
    threshold += 2.0**-52 * (3 * counts.max() + 8) * scale

    shared = np.zeros(len(memberships.multipliers))
    for pairs in pairs_below(model.metric, potentials, threshold, duals.cost_factor):
        _complete_reduced_costs(memberships, losses, shared, pairs)
        below = pairs.slacks < threshold
        keys = np.sort(edge_keys(pairs.tails[below], pairs.heads[below]))
        yield keys[~find_keys(named, keys)[1]]


def _has_coefficients_of(cut: Cut, family: type[Cut]) -> bool:
    """A subclass that computes its own coefficients is a family that we do not know."""
    own = type(cut)
    return (
        own.matrix.__func__ is family.matrix.__func__  # type: ignore[attr-defined]
        and own.coefficients is family.coefficients
    )


def _memberships(size: int, cuts: list[Cut], weights: Floats) -> _Memberships:
    if not cuts:
        return _Memberships(np.zeros(size + 1, np.int64), np.empty(0, np.int32), np.empty(0))
    starts, data = pack_cuts(cuts)
    set_counts = data[starts[:-1]]
    # Each cut's data is one entry for the count, then the sizes, then the members.
    lengths = np.column_stack(
        [np.ones_like(set_counts), set_counts, np.diff(starts) - set_counts - 1]
    )
    parts = np.repeat(np.tile(np.arange(3, dtype=np.int8), len(cuts)), lengths.ravel())
    sizes, members = data[parts == 1], data[parts == 2]
    owners = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
    by_city = np.sort(members.astype(np.int64) << 32 | owners)
    return _Memberships(
        by_city.searchsorted(np.arange(size + 1) << 32),
        (by_city & 0xFFFFFFFF).astype(np.int32),
        np.repeat(-weights, set_counts),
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
