import numpy as np
import pytest

from facetd_plugins.graphs.metric import coordinate_metric, matrix_metric
from facetd_plugins.graphs.neighbours import (
    nearest_distance_bounds,
    nearest_neighbours,
    neighbour_keys,
    quadrant_neighbours,
)
from tests.graphs.metrics import KINDS, full_matrix, random_metric


@pytest.mark.parametrize("kind", KINDS)
def test_neighbours_against_sorted_rows(kind):
    rng = np.random.default_rng(2)
    for size in [1, 2, 5, 11, 21, 40, 90, 150]:
        metric = random_metric(rng, kind, size)
        matrix = full_matrix(metric)
        shortest = np.sort(matrix)[:, : min(8, size - 1)]
        found = np.take_along_axis(matrix, nearest_neighbours(metric, 8), 1)
        assert np.allclose(found, shortest, rtol=1e-9, atol=1e-9)
        assert (nearest_distance_bounds(metric, 8) <= shortest).all()
        for city, row in enumerate(quadrant_neighbours(metric, 8).tolist()):
            assert len(set(row) - {city, -1}) == min(8, size - 1)


def test_each_quadrant_gives_its_nearest_point():
    points = np.random.default_rng(3).normal(size=(300, 2)) ** 3
    metric = coordinate_metric("EUCLIDEAN", points)
    matrix = full_matrix(metric)
    for city, row in enumerate(quadrant_neighbours(metric, 5)):
        quadrants = (points > points[city]) @ [1, 2]
        for quadrant in range(4):
            lengths = np.where(quadrants == quadrant, matrix[city], np.inf)
            assert lengths.min() == np.inf or lengths.argmin() in row


@pytest.mark.parametrize(
    "metric", [coordinate_metric("EUC_2D", np.zeros((500, 2))), matrix_metric(np.ones((500, 500)))]
)
def test_ties_do_not_all_go_to_the_same_points(metric):
    assert np.bincount(nearest_neighbours(metric, 5).ravel()).max() <= 15


def test_keys_are_distinct_and_increasing():
    assert neighbour_keys(np.array([[1], [0], [1]], np.int32)).tolist() == [1, 1 << 32 | 2]
