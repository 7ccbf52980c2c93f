from types import SimpleNamespace

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from facetd.api import Point
from facetd_plugins.max_cut.separators import ExactCycles, NearbyCycles, Triangles
from tests.max_cut.graphs import all_cuts, random_model


def points(count):
    rng = np.random.default_rng(0)
    context = SimpleNamespace(rng=rng, should_stop=lambda: False)
    for _ in range(count):
        model = random_model(rng)
        if len(keys := model.keys()):
            cuts = all_cuts(model.graph)
            values = cuts[rng.integers(len(cuts), size=rng.integers(1, 4))].mean(axis=0)
            changed = rng.integers(len(keys), size=rng.integers(4))
            values[changed] = rng.integers(5, size=len(changed)) / 4
            yield Point(model, keys, values), context


def shortest_odd_walk(graph, values):
    size = graph.size
    lengths = np.zeros((2 * size, 2 * size))
    for layer in (0, size):
        lengths[graph.tails + layer, graph.heads + layer] = values + 1e-7
        lengths[graph.tails + layer, graph.heads + size - layer] = 1 - values + 1e-7
    return shortest_path(lengths, directed=False).diagonal(size).min()


@pytest.mark.parametrize("separator", [Triangles(), NearbyCycles(reach=5), ExactCycles()])
def test_cuts_are_valid_violated_and_chordless(separator):
    found = 0
    for point, context in points(300):
        model, graph = point.model, point.model.graph
        for cut in separator.separate(point, context):
            row = cut.coefficients(model, point.keys)
            assert (all_cuts(graph) @ row).max() == cut.rhs < row @ point.values
            nodes = np.union1d(graph.tails[row != 0], graph.heads[row != 0])
            inside = np.isin(graph.tails, nodes) & np.isin(graph.heads, nodes)
            assert inside.sum() == len(nodes) == len(cut.data)
            found += 1
    assert found > 100


@pytest.mark.slow
def test_exact_separation_misses_nothing():
    for point, context in points(500):
        is_violated = shortest_odd_walk(point.model.graph, point.values) < 0.999
        assert bool(ExactCycles().separate(point, context)) == is_violated


def test_only_cuts_pass_enforcement():
    for point, _ in points(300):
        values = np.rint(point.values)
        is_cut = (all_cuts(point.model.graph) == values).all(axis=1).any()
        assert is_cut != bool(point.model.enforce(Point(point.model, point.keys, values)))
