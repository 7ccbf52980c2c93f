"""Lifting of cliques (Eső, section 5.3.4): add columns that conflict with all that are in.

Fractional columns come first, by falling value, and then the LP's others by rising reduced cost,
as those are the likeliest to take over. Each row has a bit for each candidate that it contains.
"""

import numpy as np

from facetd.api import Bools, Context, Keys, Point, kernel
from facetd_plugins.set_partitioning.cuts import Clique
from facetd_plugins.set_partitioning.incidence import Incidence, take
from facetd_plugins.set_partitioning.kinds import COVERING
from facetd_plugins.set_partitioning.support import support


def extended(cliques: Incidence, point: Point, context: Context, idle: int) -> list[Clique]:
    """Cuts from cliques of nodes, with up to `idle` columns at zero as further candidates."""
    if len(cliques.starts) == 1:
        return []
    columns = point.derived(support).columns
    if idle:
        keys, reduced_costs = context.lp.reduced_costs()
        at_zero = np.flatnonzero(point.values_of(keys) == 0)
        cheapest = np.argsort(np.abs(reduced_costs[at_zero]), kind="stable")[:idle]
        columns = np.concatenate([columns, keys[at_zero[cheapest]]])
    candidates = take(point.model.by_column, columns)
    members = _extend(cliques, candidates, point.model.kinds != COVERING)
    return list(dict.fromkeys(Clique(columns[line]) for line in members))


@kernel
def _extend(cliques: Incidence, candidates: Incidence, usable: Bools) -> Bools:
    size = len(candidates.starts) - 1
    words = (size + 63) // 64
    row_bits = np.zeros((len(usable), words), np.int64)
    for node in range(size):
        for entry in range(candidates.starts[node], candidates.starts[node + 1]):
            if usable[candidates.members[entry]]:
                row_bits[candidates.members[entry], node >> 6] |= np.int64(1) << (node & 63)
    members = np.zeros((len(cliques.starts) - 1, size), np.bool_)
    common = np.empty(words, np.int64)
    for clique in range(len(members)):
        for word in range(words):
            common[word] = -1
        for entry in range(cliques.starts[clique], cliques.starts[clique + 1]):
            members[clique, cliques.members[entry]] = True
            # Adding 0 widens the index to 64 bits, so that the callee compiles only once.
            _keep_neighbours(common, row_bits, candidates, cliques.members[entry] + 0)
        for node in range(size):
            if common[node >> 6] >> (node & 63) & 1 and not members[clique, node]:
                members[clique, node] = True
                _keep_neighbours(common, row_bits, candidates, node)
    return members


@kernel(allocates=False)
def _keep_neighbours(common: Keys, row_bits: Keys, candidates: Incidence, node: int) -> None:
    for word in range(len(common)):
        if common[word]:
            neighbours = 0
            for entry in range(candidates.starts[node], candidates.starts[node + 1]):
                neighbours |= row_bits[candidates.members[entry], word]
            common[word] &= neighbours
