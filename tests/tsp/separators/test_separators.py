import itertools

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from facetd_plugins.tsp import separators
from facetd_plugins.tsp.cuts import Comb, Subtour
from facetd_plugins.tsp.separators import (
    CombSeparator,
    ComponentSeparator,
    ExactBlossomSeparator,
    MinimumCutSeparator,
    MulticombSeparator,
    ShrinkingSeparator,
)
from facetd_plugins.tsp.support import support_graph
from tests.graphs.random_graphs import all_shores, cut_weights
from tests.tsp.fractional_points import (
    context_with,
    crossings,
    cutting_planes,
    least_crossings,
    mixed_point,
    point_of,
    random_comb,
    slack,
)

ALL = [getattr(separators, name)() for name in separators.__all__]


def least_subtour_slack(point):
    return cut_weights(point.derived(support_graph), all_shores(point.model.size)).min() - 2


def least_blossom_slack(point):
    """Over all handles and all odd sets of edges that leave them."""
    graph = point.derived(support_graph)
    shores = all_shores(graph.size)
    leaving = shores[:, graph.tails] != shores[:, graph.heads]
    even = (leaving & (graph.weights > 0.5)).sum(axis=1) % 2 == 0
    change = np.where(leaving, np.abs(1 - 2 * graph.weights), np.inf).min(axis=1)
    distances = leaving @ np.minimum(graph.weights, 1 - graph.weights)
    return (distances + np.where(even, change, 0)).min() - 1


@pytest.mark.parametrize("separator", ALL, ids=lambda separator: separator.name)
def test_cuts_are_violated_and_remove_no_tour(separator):
    rng = np.random.default_rng(0)
    found = 0
    for _ in range(150):
        point = mixed_point(rng, 8)
        nearby = CombSeparator().separate(point, context_with())
        nearby += [Comb(8, *random_comb(rng, 8)) for _ in range(20)]
        for cut in separator.separate(point, context_with(nearby)):
            assert slack(point, cut) < 0
            assert least_crossings(8, cut) >= cut.demand
            found += 1
    assert found >= 10


@pytest.mark.parametrize("size", [3, 4, 5, 6, 50])
def test_nothing_cuts_off_a_tour(size):
    point = point_of(size, {(city, (city + 1) % size): 1.0 for city in range(size)})
    assert [cut for separator in ALL for cut in separator.separate(point, context_with())] == []


def test_cuts_in_a_cutting_plane_method_remove_no_tour():
    rng = np.random.default_rng(3)
    size, found = 110, 0
    cities = rng.random((size, 2))
    costs = np.linalg.norm(cities[:, None] - cities, axis=2)
    for point, known in cutting_planes(costs, ALL[::-1], rounds=5):
        for cut in {cut for each in ALL for cut in each.separate(point, context_with(known))}:
            # Tours that visit each region of the cut's sets in one go come closest to its demand.
            regions = sum(np.isin(range(size), part) << bit for bit, part in enumerate(cut.sets))
            regions = np.unique(regions, return_inverse=True)[1]
            tours = rng.random((200, size))[:, regions].argsort(axis=1)
            crossed = crossings(size, cut, tours, np.roll(tours, 1, axis=1)).sum(axis=1)
            assert slack(point, cut) < 0 <= crossed.min() - cut.demand
            found += isinstance(cut, Comb)
    assert found >= 10


def test_the_exact_separators_agree_with_enumeration():
    rng = np.random.default_rng(1)
    seen = set()
    for _ in range(500):
        point = mixed_point(rng, int(rng.integers(6, 12)))
        subtour, blossom = least_subtour_slack(point), least_blossom_slack(point)
        if not -1e-3 < subtour < -1e-9:
            assert bool(MinimumCutSeparator().separate(point, context_with())) == (subtour < -1e-9)
        if subtour > -1e-9:
            cuts = ExactBlossomSeparator().separate(point, context_with())
            least = min((slack(point, cut) for cut in cuts), default=0)
            assert least == pytest.approx(min(blossom, 0), abs=1e-4)
        seen.add((subtour < -1e-3, blossom < -1e-3))
    assert len(seen) == 4


def test_shrinking_finds_a_subtour_in_a_connected_graph():
    values = {(0, 1): 1, (1, 2): 1, (3, 4): 1, (4, 5): 1}
    point = point_of(6, values | dict.fromkeys([(0, 2), (3, 5), (0, 3), (2, 5)], 0.5))
    assert ComponentSeparator().separate(point, context_with()) == []
    assert ShrinkingSeparator().separate(point, context_with()) == [Subtour(6, [0, 1, 2])]


def test_a_comb_is_found_where_no_blossom_is_violated():
    """A prism of two triangles, one of whose three links has become a ladder."""
    triangles = [*itertools.combinations([0, 1, 2], 2), *itertools.combinations([3, 4, 5], 2)]
    halves = [edge for edge in triangles if not {2, 5} & {*edge}]
    halves += [(0, 2), (1, 6), (3, 5), (4, 7), (2, 5), (6, 7)]
    ones = [(0, 3), (1, 4), (2, 6), (5, 7)]
    point = point_of(8, dict.fromkeys(halves, 0.5) | dict.fromkeys(ones, 1.0))
    assert min(least_subtour_slack(point), least_blossom_slack(point)) >= 0
    comb = Comb(8, [0, 1, 2, 6], [[0, 3], [1, 4], [2, 5, 6, 7]])
    assert comb in CombSeparator(series=10).separate(point, context_with())
    blossom = Comb(8, [0, 1, 2, 6], [[0, 3], [1, 4], [2, 5]])
    assert comb in MulticombSeparator().separate(point, context_with([blossom]))


def test_multicombs_close_the_gap_that_combs_leave_on_three_paths():
    """Two triangles joined by paths of three edges. A tour needs 14 edges, some of them twice."""
    path, step = np.divmod(np.arange(12), 4)
    along = (path[:, None] == path) & (abs(step[:, None] - step) == 1)
    across = (path[:, None] != path) & (step[:, None] == step) & (step % 3 == 0)
    costs = shortest_path((along | across).astype(float))
    combs = [each for each in ALL if each.name != "multicomb"]
    *_, (stalled, _) = cutting_planes(costs, combs)
    *_, (point, _) = cutting_planes(costs, [*combs, MulticombSeparator()])
    assert stalled.objective < 13.5
    assert point.objective == pytest.approx(14)
