import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from facetd_plugins.graphs.metric import coordinate_metric, distances
from facetd_plugins.graphs.placement import from_distances, place


@pytest.mark.parametrize("size", [3, 12, 300])
def test_points_are_recovered_from_their_distances(size):
    lengths = pdist(np.random.default_rng(size).random((size, 2)))
    drawn = pdist(from_distances(squareform(lengths)).positions)
    assert np.allclose(drawn / drawn.max(), lengths / lengths.max())


@pytest.mark.parametrize("fill", [0.0, -1.0, 1.0, np.inf])
def test_distances_with_no_shape_give_no_positions(fill):
    assert from_distances(np.full((9, 9), fill)) is None


@pytest.mark.parametrize(("latitude", "longitude"), [(60, 10), (-17, 179.5), (0, -0.5)])
def test_a_map_keeps_distances_with_north_up_and_east_right(latitude, longitude):
    east = (longitude + 181) % 360 - 180
    points = [(latitude, longitude), (latitude, east), (latitude + 1, longitude)]
    metric = coordinate_metric("GREAT_CIRCLE", points)
    home, eastern, northern = positions = place(metric).positions
    assert eastern[0] > home[0] and northern[1] > home[1]
    assert np.allclose(6371 * pdist(positions), distances(metric, [0, 0, 1], [1, 2, 2]), rtol=1e-3)


@pytest.mark.parametrize("points", [[(5, 5)], [(90, 0), (-90, 0)], [(89, 0), (89, 120), (89, 240)]])
def test_any_points_fit_on_a_map(points):
    positions, guides, _ = place(coordinate_metric("GREAT_CIRCLE", points))
    assert np.isfinite(np.concatenate([positions, *guides])).all() and len(guides) < 200
