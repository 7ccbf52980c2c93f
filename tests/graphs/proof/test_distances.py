import numpy as np
import pytest

from facetd_plugins.graphs.metric import coordinate_metric, distances
from facetd_plugins.graphs.proof.distances import ExactDistances
from tests.graphs.metrics import PLANAR, SPHERICAL


@pytest.mark.parametrize("kind", [*PLANAR, *SPHERICAL])
@pytest.mark.parametrize(("span", "digits"), [(0, 0), (3, 1), (80, 2), (1e4, 0), (1e12, 0)])
def test_distances_are_the_solvers(kind, span, digits):
    span = span if kind in PLANAR else min(span, 80)
    points = np.random.default_rng(0).uniform(-span, span, (40, 3)).round(digits)
    metric, (tails, heads) = coordinate_metric(kind, points), np.triu_indices(40, 1)
    exact = ExactDistances(metric)
    lengths = exact.between(tails, heads)
    tolerance = 1e-13 if kind == "GREAT_CIRCLE" else 0
    np.testing.assert_allclose(lengths, distances(metric, tails, heads), rtol=tolerance)
    assert lengths.max() <= exact.limit()
    if (reach := exact.reach(lengths / 2)) is not None:
        assert all((abs(axis[tails] - axis[heads]) <= 2 * reach).all() for axis in exact.axes)


@pytest.mark.parametrize(
    ("kind", "point", "length"),
    [
        ("EUC_2D", (10**12, 10**6), 10**12),  # The root is a hair below a half.
        ("CEIL_2D", (10**12, 1), 10**12 + 1),
        ("CEIL_2D", (3 * 10**11, 4 * 10**11), 5 * 10**11),
        ("ATT", (3 * 10**11, 10**11), 10**11),
    ],
)
def test_large_roots_are_exact(kind, point, length):
    exact = ExactDistances(coordinate_metric(kind, [(0, 0), point]))
    assert exact.between(np.array([0]), np.array([1])) == length
