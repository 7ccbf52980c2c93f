from types import SimpleNamespace

import numpy as np
import pytest

from facetd.api import Point
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.metric import coordinate_metric, matrix_metric
from facetd_plugins.tsp.heuristics import (
    ChainedLinKernighan,
    EdgeAssembly,
    Greedy,
    LpGuidedTour,
    OrOpt,
    Savings,
)
from facetd_plugins.tsp.model import TspModel
from tests.graphs.metrics import KINDS, random_metric
from tests.tsp.tours import TourContext, all_tour_lengths


def run(model, *heuristics, seed=0):
    context = TourContext(model, seed)
    for heuristic in heuristics:
        if (tour := heuristic.start(context)) is not None:
            context.submit(tour)
    return context


def grid(side):
    return TspModel(coordinate_metric("EUC_2D", 10 * np.indices((side, side)).reshape(2, -1).T))


@pytest.mark.parametrize("kind", KINDS)
def test_every_stage_keeps_the_fixed_edges(kind):
    rng = np.random.default_rng(9)
    for size in [4, 5, 6, 9, 30, 80]:
        order = rng.permutation(size)
        fixed = np.column_stack([order, np.roll(order, 1)])[rng.random(size) < rng.choice([0.3, 1])]
        model = TspModel(random_metric(rng, kind, size), fixed_edges=fixed)
        for start in Greedy(), Savings():
            tour = run(model, start, OrOpt(), EdgeAssembly(), ChainedLinKernighan()).incumbent
            assert np.isin(model.fixed_keys, model.encode(tour)[0]).all()


@pytest.mark.parametrize("kind", KINDS)
def test_chained_lk_finds_the_optimum_of_small_instances(kind):
    rng = np.random.default_rng(10)
    for size in range(4, 9):
        model = TspModel(random_metric(rng, kind, size))
        best = all_tour_lengths(model.metric).min()
        assert run(model, ChainedLinKernighan(kicks=100)).cutoff == pytest.approx(best)


def test_stages_improve_in_turn_and_repeat_with_the_seed():
    model = TspModel(coordinate_metric("EUCLIDEAN", np.random.default_rng(11).random((400, 2))))
    stages = Greedy(), OrOpt(), ChainedLinKernighan(kicks=400)
    greedy, or_opt, chained = (run(model, *stages[:count]).cutoff for count in (1, 2, 3))
    assert chained < or_opt < greedy < 1.3 * chained
    assert run(model, Savings()).cutoff < 1.2 * chained
    assert run(model, *stages).cutoff == chained


def test_chained_lk_solves_a_grid():
    assert run(grid(20), ChainedLinKernighan(kicks=5000)).cutoff == 4000


@pytest.mark.parametrize(
    "metric", [coordinate_metric("EUCLIDEAN", np.ones((300, 2))), matrix_metric(np.zeros((99, 99)))]
)
def test_all_distances_zero(metric):
    assert (
        run(TspModel(metric), Savings(), OrOpt(), EdgeAssembly(), ChainedLinKernighan()).cutoff == 0
    )


def test_a_stop_leaves_a_tour():
    context = TourContext(grid(10))
    context.should_stop = lambda: True
    ChainedLinKernighan(kicks=10**12).start(context)
    assert context.incumbent is not None
    assert context.counters["kicks"] == 0


def test_lp_guided_tour_joins_subtours_once():
    model = grid(6)
    corners = np.array([12 * row + 2 * column for row in range(3) for column in range(3)])
    squares = corners[:, None] + [0, 1, 7, 6]
    support = np.sort(edge_keys(squares, np.roll(squares, 1, axis=1)), axis=None)
    keys = edge_keys(*np.triu_indices(36, 1))
    lp = SimpleNamespace(reduced_costs=lambda: (keys, model.variables(keys).costs - 10))
    context = TourContext(model, lp=lp)
    point = Point(model, support, np.ones(36), 360.0)
    LpGuidedTour().exploit(point, context)
    assert context.cutoff == 360
    state = context.rng.bit_generator.state
    LpGuidedTour().exploit(point, context)
    assert context.rng.bit_generator.state == state
