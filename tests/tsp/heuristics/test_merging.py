import numpy as np

from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.tsp.heuristics.merging import merge_tours
from facetd_plugins.tsp.model import TspModel
from tests.graphs.metrics import random_metric


def test_merged_tour_is_between_its_parents_and_no_longer():
    rng = np.random.default_rng(12)
    for _ in range(400):
        size = rng.integers(4, 60)
        model = TspModel(random_metric(rng, "integer matrix", size))
        first = rng.permutation(size).astype(np.int32)
        second = first.copy()
        for _ in range(rng.integers(6)):
            start, stop = np.sort(rng.integers(size, size=2))
            stretch = second[start:stop]
            stretch[:] = stretch[::-1] if rng.random() < 0.5 else np.roll(stretch, 3)
        merged = merge_tours(model.metric, first, second)
        assert model.verify(merged) <= min(model.verify(first), model.verify(second))
        ours, theirs, both = (set(model.encode(tour)[0]) for tour in (first, second, merged))
        assert ours & theirs <= both <= ours | theirs


def test_each_parent_mends_the_other():
    angles = np.arange(30) * 2 * np.pi / 30
    model = TspModel(coordinate_metric("EUCLIDEAN", np.c_[np.cos(angles), np.sin(angles)]))
    circle = np.arange(30, dtype=np.int32)
    first, second = circle.copy(), circle.copy()
    first[2:14] = np.r_[10:14, 6:10, 2:6]  # A double bridge.
    second[18:24] = circle[23:17:-1]
    merged = merge_tours(model.metric, first, second)
    assert (model.encode(merged)[0] == model.encode(circle)[0]).all()
