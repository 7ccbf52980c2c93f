"""Multicombs and combs, bred from those in the LP and then tightened."""

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeFloat, NonNegativeInt, PositiveInt

from facetd.api import Context, Cut, Indices, Point, kernel, pack_cuts
from facetd_plugins.graphs.shrinking import Shrunk
from facetd_plugins.tsp.cuts import Comb, Places
from facetd_plugins.tsp.multicomb import BITS, HANDLE, HANDLES, REPEAT, Multicomb
from facetd_plugins.tsp.separators.blossoms import CombFamilySeparator
from facetd_plugins.tsp.separators.breeding import breed
from facetd_plugins.tsp.separators.combs import SMALLEST
from facetd_plugins.tsp.separators.places import batch_size, project, representatives
from facetd_plugins.tsp.separators.sharing import Multicombs, TeethSharing
from facetd_plugins.tsp.separators.tightening import tighten_wide
from facetd_plugins.tsp.support import TIGHT, comb_graph

NEAR = 0.2
"""A cut with less slack than this may be a parent."""


class MulticombSeparator(CombFamilySeparator):
    """Path, star and clique-tree cuts: combs of the LP that are made to share teeth."""

    name = "multicomb"

    patience: NonNegativeInt = 25
    """The search that tightens a cut ends after so many moves without a gain."""
    max_slack: NonNegativeFloat = 1.5
    """Cuts that are further than this from being violated are not tightened."""
    candidates: PositiveInt = 300
    """The most cuts that are tightened in each generation, of which the LP's are the first."""
    generations: NonNegativeInt = 1
    """So many times, new cuts are bred from those so far."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        base = point.derived(comb_graph)
        graph = base.graph
        if graph.size < SMALLEST:
            return []
        count = batch_size(graph.size, self.candidates)
        sharing = TeethSharing(graph)

        def tightened(places: Places) -> Multicombs:
            starts = sharing.fit(places).best(self.max_slack, count)
            tighten_wide(graph, *starts, self.patience, context.rng)
            return sharing.fit(starts.places[starts.slacks < NEAR])

        found = tightened(_lp_cuts(base, count, context))
        for _ in range(self.generations):
            if context.should_stop():
                break
            children = breed(graph, found.best(NEAR, count).places, count, context.rng)
            found = Multicombs.join([found, tightened(children)])
        found = found.best(-TIGHT, batch_size(len(base.labels), self.max_cuts))
        places = found.places.take(base.labels, axis=1)
        plain = (found.roles & BITS).max(axis=1, initial=0) == 1
        combs = Comb.many(places[plain] >> HANDLES << 1 | places[plain] & 1)
        return [*combs, *Multicomb.many(places[~plain], found.roles[~plain])]


def _lp_cuts(base: Shrunk, count: int, context: Context) -> Places:
    """Up to `count` of the LP's combs and multicombs, drawn at random."""
    cuts = [cut for cut in context.lp.cuts() if isinstance(cut, (Comb, Multicomb))]
    if len(cuts) > count:
        cuts = [cuts[index] for index in context.rng.permutation(len(cuts))[:count].tolist()]
    narrow = project([cut for cut in cuts if isinstance(cut, Comb)], base)
    wide = [cut for cut in cuts if isinstance(cut, Multicomb)]
    places = np.zeros((len(cuts), base.graph.size), np.int32)
    places[: len(narrow)] = narrow >> 1 << HANDLES | narrow & 1
    if wide:
        _read_places(*pack_cuts(wide), representatives(base), places[len(narrow) :])
    return places


@kernel(allocates=False)
def _read_places(starts: NDArray[np.int64], data: Indices, nodes: Indices, places: Places) -> None:
    """Write packed multicombs into `places`, for the cities that have one of `nodes`."""
    for row in range(len(places)):
        sets = data[starts[row]]
        first, tooth = starts[row] + 1 + sets, 0
        for index in range(sets):
            end = first + data[starts[row] + 1 + index]
            role = data[starts[row + 1] - sets + index]
            if role != REPEAT:
                tooth += role != HANDLE
                for entry in range(first, end):
                    if nodes[data[entry]] >= 0:
                        mark = tooth << HANDLES if tooth else 1 << index
                        places[row, nodes[data[entry]]] |= mark
            first = end
