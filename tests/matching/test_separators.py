import itertools
from types import SimpleNamespace

import numpy as np
import pytest

import facetd
from facetd.api import Point
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.matching.cuts import Blossom
from facetd_plugins.matching.separators import OddComponents, PadbergRao

CONTEXT = SimpleNamespace(model=None, should_stop=bool, lp=SimpleNamespace(cuts=list))
EDGES = np.column_stack(np.triu_indices(6, 1))
INCIDENCE = (EDGES[None] == np.arange(6)[:, None, None]).any(axis=2).astype(int)
SUBSETS = np.arange(2**15)[:, None] >> np.arange(15) & 1
DEGREES = SUBSETS @ INCIDENCE.T


def halves(rng, teeth):
    """Two triangles of value 1/2, and some edges of value 1 between them."""
    side = rng.permutation(6) < 3
    values = (side[EDGES[:, 0]] == side[EDGES[:, 1]]) / 2
    values[rng.choice(np.flatnonzero(values == 0), teeth, replace=False)] = 1
    return values


def worst_violation(model, values):
    worst = 0.0
    for inside in itertools.product([0, 1], repeat=model.size):
        ends = inside @ INCIDENCE
        leaving = np.append(0, np.sort(values[ends == 1])[::-1].cumsum())
        limits = (model.degrees @ inside + np.arange(len(leaving))) // 2
        worst = max(worst, values[ends == 2].sum() + (leaving - limits).max())
    return worst


@pytest.mark.parametrize("problem", ["matching", "max-weight-matching"])
@pytest.mark.parametrize("most", [0, 4])
def test_cuts_are_valid_and_the_tree_finds_a_most_violated_one(problem, most):
    rng, violated = np.random.default_rng(5), 0
    for _ in range(30):
        values = halves(rng, rng.integers(most + 1))
        degrees = np.rint(INCIDENCE @ values).astype(int)
        model = facetd.model(problem, edges=EDGES, degrees=degrees)
        fits = degrees == DEGREES if model.is_perfect else degrees >= DEGREES
        solutions = SUBSETS[fits.all(axis=1)]
        shares = rng.dirichlet([3, 0.5, 0.5, 0.5])
        values = shares @ np.vstack([values, rng.choice(solutions, 3)])
        point = Point(model, model.edges[values > 0], values[values > 0])
        worst = worst_violation(model, values)
        violated += worst > 1e-3
        found = []
        for separator in (
            PadbergRao(early_exit=False),
            PadbergRao(),
            OddComponents(),
            OddComponents(threshold=0.3),
        ):
            cuts = separator.separate(point, CONTEXT)
            found.append([cut.violation(model, point.keys, point.values) for cut in cuts])
            assert all(violation > 0 for violation in found[-1])
            for cut in cuts:
                assert (solutions @ cut.coefficients(model, model.edges) <= cut.rhs).all()
        assert max(found[0], default=0) == pytest.approx(worst, abs=1e-3)
        assert bool(found[1]) == bool(found[0])
    assert violated >= 10


@pytest.mark.parametrize(("uncross", "handle"), [(False, [0, 1, 2]), (True, [0, 1, 2, 3, 4])])
def test_an_odd_cycle_takes_in_the_tight_set_that_it_crosses(uncross, handle):
    model = facetd.model("matching", np.zeros((10, 2)))
    keys = edge_keys(np.array([0, 0, 1, 3, 5, 5, 6, 8]), np.array([1, 2, 2, 4, 6, 7, 7, 9]))
    point = Point(model, keys, np.tile([0.5, 0.5, 0.5, 1], 2))
    tight = Blossom.of(model.degrees, np.array([2, 3, 4]), keys[:0])
    context = SimpleNamespace(**vars(CONTEXT) | {"lp": SimpleNamespace(cuts=lambda: [tight])})
    cuts = OddComponents(uncross=uncross).separate(point, context)
    assert [cut.handle.tolist() for cut in cuts] == [handle, [5, 6, 7]]
