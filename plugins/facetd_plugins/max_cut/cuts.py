"""Cycle inequalities (Barahona and Mahjoub): `x(F) − x(C − F) ≤ |F| − 1` for odd `F ⊆ C`.

A cut meets the cycle `C` in an even number of edges, so it cannot meet it in just `F`. The
literal `2·e + 1` is an edge of `F` and has the length `1 − x[e]`; `2·e` is another edge of `C` and
has the length `x[e]`. The inequality says that the cycle is at least 1 long.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from facetd.api import Cut, Floats, Indices, Keys, Sparse, pack_cuts
from facetd_plugins.graphs.node_sets import scramble

MIN_VIOLATION = 1e-5


class CycleCut(Cut):
    """`data` is the literals of the cycle, in increasing order."""

    __slots__ = ()
    family = "cycle"

    @classmethod
    def matrix(cls, model: Any, cuts: Sequence[Self], keys: Keys) -> Sparse:
        starts, literals = pack_cuts(cuts)
        places = np.full(len(model.graph.tails), -1, np.int32)
        places[keys] = np.arange(len(keys))
        positions = places[literals >> 1]
        kept = np.flatnonzero(positions >= 0)
        return Sparse(kept.searchsorted(starts), positions[kept], 2.0 * (literals[kept] & 1) - 1)


class Literals(NamedTuple):
    """Cycle `i` is `literals[starts[i]:starts[i + 1]]`."""

    starts: Indices
    literals: Indices


def cycle_cuts(batches: list[Literals], values: Floats, most: int) -> list[Cut]:
    """The deepest of the violated cycles, each once."""
    if not any(len(batch.literals) for batch in batches):
        return []
    sizes = np.concatenate([np.diff(batch.starts) for batch in batches])
    literals = np.concatenate([batch.literals for batch in batches])
    owners = np.repeat(np.arange(len(sizes)), sizes)
    # One sort orders the literals within each cycle; the cast drops the cycle again.
    literals = np.sort(owners << 32 | literals).astype(np.int32)
    starts, odd = np.cumsum(sizes) - sizes, literals & 1
    violations = 1 - np.add.reduceat(np.abs(odd - values[literals >> 1]), starts)
    chosen = np.unique(np.add.reduceat(scramble(literals), starts), return_index=True)[1]
    chosen = chosen[violations[chosen] > MIN_VIOLATION]
    chosen = chosen[np.argsort(-violations[chosen] / np.sqrt(sizes[chosen]), kind="stable")[:most]]
    limits = np.add.reduceat(odd, starts) - 1
    spans = (part[chosen].tolist() for part in (starts, starts + sizes, limits))
    return [CycleCut(literals[first:last], rhs) for first, last, rhs in zip(*spans, strict=True)]
