import numpy as np
import pytest

from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.graphs.neighbours import nearest_neighbours
from facetd_plugins.tsp.heuristics.assembly import Crossover, breed
from facetd_plugins.tsp.heuristics.fragments import join_fragments
from facetd_plugins.tsp.heuristics.population import evolve
from facetd_plugins.tsp.model import TspModel
from tests.graphs.metrics import KINDS, random_metric
from tests.tsp.tours import TourContext


@pytest.mark.parametrize("kind", KINDS)
def test_children_are_tours_with_the_fixed_edges_and_the_stated_gains(kind):
    rng, total = np.random.default_rng(13), 0.0
    for size in [4, 5, 7, 20, 60, 500]:
        order = rng.permutation(size)
        fixed = np.column_stack([order, np.roll(order, 1)])[rng.random(size) < 0.2]
        model = TspModel(random_metric(rng, kind, size), fixed_edges=fixed)
        tours = np.array(
            [join_fragments(model, model.encode(rng.permutation(size))[0]) for _ in range(5)]
        )
        crossover = Crossover.of(model, tours, nearest_neighbours(model.metric, rng.integers(1, 6)))
        for _ in range(8):
            before = np.array([model.verify(tour) for tour in tours])
            gains = breed(crossover, tours, rng)
            assert [model.verify(tour) for tour in tours] == pytest.approx(before - gains)
            assert (gains >= 0).all()
            total += gains.sum()
    assert total > 0


def test_tours_with_different_flaws_breed_a_flawless_one():
    angles = np.arange(40) * 2 * np.pi / 40
    model = TspModel(coordinate_metric("EUCLIDEAN", np.c_[np.cos(angles), np.sin(angles)]))
    parents = [np.arange(40, dtype=np.int32) for _ in range(3)]
    for start, tour in zip([2, 15, 28], parents, strict=True):
        tour[start : start + 9] = start + np.r_[6:9, 3:6, 0:3]  # A double bridge.
    best = evolve(TourContext(model), parents, nearest_neighbours(model.metric, 4))
    assert model.verify(best) == pytest.approx(model.verify(np.arange(40)))
