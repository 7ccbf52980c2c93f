"""Multicombs and combs, bred from those in the LP and then tightened.

This is a heuristic whose work is that of tightening `candidates` cuts in each generation. `Comb`
and `Multicomb` check every result, so the search cannot yield an invalid cut.
"""

from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Cut, Point
from facetd_plugins.graphs.shrinking import Shrunk
from facetd_plugins.tsp.cuts import Comb, Places
from facetd_plugins.tsp.multicomb import HANDLE_MASK, MAX_HANDLES, Multicomb
from facetd_plugins.tsp.separators.blossoms import CombFamilySeparator
from facetd_plugins.tsp.separators.breeding import breed
from facetd_plugins.tsp.separators.combs import FEWEST_NODES
from facetd_plugins.tsp.separators.places import batch_size
from facetd_plugins.tsp.separators.projection import project
from facetd_plugins.tsp.separators.sharing import Multicombs, TeethSharing
from facetd_plugins.tsp.separators.tightening import tighten_wide
from facetd_plugins.tsp.support import TIGHT, comb_graph

_PARENT_SLACK = 0.2
"""A cut with less slack than this may be a parent."""
_MAX_SLACK = 1.5
"""Cuts that are further than this from being violated are not tightened."""
_PATIENCE = 25
"""The search that tightens a cut ends after so many moves without a gain."""


class MulticombSeparator(CombFamilySeparator):
    """Combs near those of the LP, and path, star and clique-tree cuts, whose combs share teeth."""

    name = "multicomb"

    candidates: PositiveInt = 300
    """The most cuts that are tightened in each generation, of which the LP's are the first."""
    generations: NonNegativeInt = 1
    """So many times, new cuts are bred from those so far."""

    def separate(self, point: Point, context: Context) -> list[Cut]:
        base = point.derived(comb_graph)
        graph = base.graph
        if graph.size < FEWEST_NODES:
            return []
        count = batch_size(graph.size, self.candidates)
        sharing = TeethSharing(graph)

        def tightened(places: Places) -> Multicombs:
            starts = sharing.fit(places).best(_MAX_SLACK, count)
            tighten_wide(graph, *starts, _PATIENCE, context.rng)
            return sharing.fit(starts.places[starts.slacks < _PARENT_SLACK])

        found = tightened(_lp_cuts(base, count, context))
        for _ in range(self.generations):
            if context.should_stop():
                break
            children = breed(graph, found.best(_PARENT_SLACK, count).places, count, context.rng)
            found = Multicombs.join([found, tightened(children)])
        found = found.best(-TIGHT, batch_size(len(base.labels), self.max_cuts))
        places = found.places.take(base.labels, axis=1)
        plain = (found.roles & HANDLE_MASK).max(axis=1, initial=0) == 1
        combs = Comb.many(_comb_places(places[plain]))
        return [*combs, *Multicomb.many(places[~plain], found.roles[~plain])]


def _comb_places(places: Places) -> Places:
    """A comb's place is its tooth's number and one bit for its handle, not `MAX_HANDLES` bits."""
    teeth, in_handle = places >> MAX_HANDLES, places & 1
    return teeth << 1 | in_handle


def _lp_cuts(base: Shrunk, count: int, context: Context) -> Places:
    """Up to `count` of the LP's combs and multicombs, drawn at random."""
    cuts = [cut for cut in context.lp.cuts() if isinstance(cut, (Comb, Multicomb))]
    if len(cuts) > count:
        cuts = [cuts[index] for index in context.rng.permutation(len(cuts))[:count].tolist()]
    return project(cuts, base)
