import numpy as np
import pytest

from facetd_plugins.graphs.node_sets import NodeSets
from facetd_plugins.graphs.shrinking import Shrunk
from facetd_plugins.tsp.cuts import Comb
from facetd_plugins.tsp.multicomb import MAX_HANDLES, Multicomb
from facetd_plugins.tsp.separators.places import Combs
from facetd_plugins.tsp.separators.projection import project
from facetd_plugins.tsp.separators.sharing import TeethSharing
from facetd_plugins.tsp.separators.teeth import blossoms
from facetd_plugins.tsp.separators.tightening import tighten, tighten_wide
from facetd_plugins.tsp.support import support_graph
from tests.tsp.fractional_points import mixed_point, random_comb, roles_of, slack


def true_slacks(point, places):
    return [slack(point, *Comb.many(row[None])) for row in places]


def test_combs_survive_the_way_to_places_and_back():
    rng = np.random.default_rng(0)
    combs = list({Comb(16, *random_comb(rng, 16)) for _ in range(300)})
    whole = Shrunk(support_graph(mixed_point(rng, 16)), np.arange(16, dtype=np.int32))
    places = project(combs, whole)
    assert Comb.many(places >> MAX_HANDLES << 1 | places & 1) == combs


def test_fitting_and_tightening_keep_combs_and_know_their_slacks():
    rng = np.random.default_rng(1)
    for _ in range(20):
        point = mixed_point(rng, 20)
        graph = support_graph(point)
        handles = NodeSets.of([rng.permutation(20)[:9].astype(np.int32) for _ in range(20)])
        fitted = blossoms(graph, handles, np.inf, 20)
        assert fitted.slacks == pytest.approx(true_slacks(point, fitted.places), abs=1e-6)
        combs = Combs(fitted.places.copy(), fitted.slacks.copy())
        tighten(graph, combs, 30, rng)
        assert combs.slacks == pytest.approx(true_slacks(point, combs.places), abs=1e-5)
        assert (combs.slacks <= fitted.slacks).all()
        assert combs.slacks.sum() < fitted.slacks.sum()


def test_sharing_and_tightening_keep_multicombs_and_know_their_slacks():
    rng = np.random.default_rng(2)
    several = 0
    for _ in range(40):
        point = mixed_point(rng, 24)
        graph = support_graph(point)
        places = rng.integers(-2, 6, (20, 24)).clip(0) << MAX_HANDLES | rng.integers(
            16, size=(20, 24)
        )
        for _ in range(3):
            found = TeethSharing(graph).fit(places.astype(np.int32))
            found = found.best(np.inf, 20)
            rows = [*zip(found.places, found.roles, strict=True)]
            assert found.slacks == pytest.approx([slack(point, Multicomb(*row)) for row in rows])
            tighten_wide(graph, *found, 30, rng)
            cuts = [Multicomb(*row) for row in rows]
            several += sum(roles_of(cut).max() > 1 for cut in cuts)
            # A tooth that has gained a part may need less weight than the search gave it.
            for cut, roles, known in zip(cuts, found.roles, found.slacks, strict=True):
                if np.count_nonzero(roles_of(cut)) == (roles >> MAX_HANDLES).sum():
                    assert slack(point, cut) == pytest.approx(known, abs=1e-5)
            places = found.places
    assert several >= 100
