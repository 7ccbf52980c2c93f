import math

import numpy as np
import pytest

from facetd.api import InputError
from facetd_plugins.graphs.metric import (
    coordinate_metric,
    distance_limit,
    distances,
    is_integral,
    matrix_metric,
    restricted,
)
from tests.graphs.metrics import KINDS, full_matrix, random_metric


def between(kind, first, second):
    return distances(coordinate_metric(kind, [first, second]), [0], [1])[0]


@pytest.mark.parametrize(
    ("kind", "point", "expected"),
    [
        ("EUC_2D", (2.5, 0), 3),
        ("EUC_3D", (2, 3, 6), 7),
        ("MAN_2D", (1.3, -1.3), 3),
        ("MAN_3D", (1, 2, -3), 6),
        ("MAX_2D", (1.2, -2.5), 3),
        ("MAX_3D", (1, 2, 9.4), 9),
        ("CEIL_2D", (3, 4), 5),
        ("CEIL_2D", (1, 1), 2),
        ("ATT", (30, 10), 10),
        ("ATT", (30, 11), 11),
        ("EUCLIDEAN", (0.5, 0), 0.5),
        ("GEO", (0, 0), 1),
        ("GEO", (0, -0.30), 56),
        ("GEOM", (0, 90), math.floor(6378388 * math.pi / 2 + 1)),
        ("GREAT_CIRCLE", (90, 17), pytest.approx(10007.557)),
    ],
)
def test_distance_from_the_origin(kind, point, expected):
    assert between(kind, [0] * len(point), point) == expected


def test_rounding_is_exact_where_squares_lose_digits():
    for root in range(100_000, 100_040):
        k = root * root
        for x, y in [(k, root), (k, root + 1), (k - 1, root), (k, 1), (3 * k, k), (3 * k, k + 1)]:
            square = x * x + y * y
            assert between("EUC_2D", (0, 0), (x, y)) == (math.isqrt(4 * square) + 1) // 2
            assert between("CEIL_2D", (0, 0), (x, y)) == math.isqrt(square - 1) + 1
            assert between("ATT", (0, 0), (x, y)) == math.isqrt((square - 1) // 10) + 1


def test_cached_geo_distances_follow_the_definition():
    points = np.random.default_rng(0).uniform(-80, 80, (500, 2)).round(2)
    latitude, longitude = (3.141592 * (np.trunc(points) + 5 * np.modf(points)[0] / 3) / 180).T
    q1 = np.cos(longitude[:, None] - longitude)
    q2, q3 = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    expected = np.floor(6378.388 * np.arccos(0.5 * ((1 + q1) * q2 - (1 - q1) * q3)) + 1)
    np.fill_diagonal(expected, np.inf)
    assert (full_matrix(coordinate_metric("GEO", points)) == expected).all()


@pytest.mark.parametrize("kind", KINDS)
def test_symmetry_limit_integrality_and_restriction(kind):
    metric = random_metric(np.random.default_rng(1), kind, 30)
    matrix = full_matrix(metric)
    lengths = matrix[np.triu_indices(30, 1)]
    assert (matrix == matrix.T).all()
    assert np.abs(lengths).max() <= distance_limit(metric)
    assert is_integral(metric) == (lengths == lengths.round()).all()
    some = np.array([7, 3, 20, 1], np.int32)
    assert np.allclose(full_matrix(restricted(metric, some)), matrix[np.ix_(some, some)], 1e-12)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: coordinate_metric("XRAY1", [[0, 0]]), "no distance 'XRAY1'"),
        (lambda: coordinate_metric("EUC_2D", [1, 2]), "shape"),
        (lambda: coordinate_metric("EUC_2D", [[0, 0], [1, np.nan]]), "point 2"),
        (lambda: matrix_metric([[0, 1, 2], [1, 0, 3]]), "shape"),
        (lambda: matrix_metric([[0, np.inf], [np.inf, 0]]), "row 1, column 2"),
        (lambda: matrix_metric([[0, 1], [2, 0]]), "way back is 2"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(InputError, match=message):
        build()
