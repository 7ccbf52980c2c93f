import dataclasses

import numpy as np
import pytest

import facetd
from facetd.api import InfeasibleError
from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.matching.blossom_algorithm import BlossomAlgorithm
from facetd_plugins.matching.instance import Instance
from facetd_plugins.matching.model import PROBLEMS, MatchingModel
from tests.matching.blossom import graphs

KINDS = [
    graphs.sparse,
    graphs.hubs,
    graphs.dense,
    graphs.matrix,
    graphs.coincident,
    graphs.clustered,
]


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("kind", KINDS)
def test_solution_and_bound_agree_with_rustworkx(problem, kind):
    for seed in range(80):
        rng = np.random.default_rng(seed)
        size = 2 * int(rng.integers(1, 35)) + (problem != "matching") * (seed % 2)
        model = kind(problem, rng, size)
        run, blossom = graphs.Run(model), BlossomAlgorithm(neighbours=int(rng.choice([1, 2, 8])))
        if (optimum := graphs.optimum(model)) is None:
            with pytest.raises(InfeasibleError):
                blossom.plan(run)
            continue
        bound = model.dual_bound(dataclasses.replace(blossom.plan(run).certificate))
        expected = optimum if model.granularity else pytest.approx(optimum, rel=1e-10)
        assert (run.values[-1], bound) == (expected, expected), seed


@pytest.mark.parametrize("kind", [graphs.sparse, graphs.hubs])
def test_a_search_keeps_its_duals_feasible_without_help_from_pricing(kind):
    for seed in range(30):
        run = graphs.Run(kind("max-weight-matching", np.random.default_rng(seed), 2000))
        BlossomAlgorithm().plan(run)
        assert run.counters["core_edges"] == len(run.model.edges), seed


def test_a_graph_without_a_perfect_matching_gets_a_tutte_set():
    claw = graphs.listed("matching", 4, [0, 1, 1], [1, 2, 3], [5, 6, 7])
    with pytest.raises(InfeasibleError, match=r"without the nodes \{2\} the graph has 3 separate"):
        BlossomAlgorithm().plan(graphs.Run(claw))
    triangles = graphs.listed("matching", 6, range(6), [1, 2, 0, 4, 5, 3], np.ones(6))
    assert facetd.solve(triangles).status == "infeasible"


def test_duals_that_outgrow_the_first_scale_are_found_at_a_coarser_one():
    # The only perfect matching of this path takes the heavy edges, so the duals climb along it.
    path = graphs.listed("matching", 2000, range(1999), range(1, 2000), [1.1, 0.0] * 999 + [1.1])
    run = graphs.Run(path)
    assert path.dual_bound(BlossomAlgorithm().plan(run).certificate) == pytest.approx(
        1100, rel=1e-10
    )
    assert run.values == [pytest.approx(1100)]


def test_whole_weights_are_exact_at_the_largest_totals():
    big = 2**52
    square = graphs.listed("matching", 4, range(4), [1, 2, 3, 0], [big, big - 1, big - 2, big])
    result = facetd.solve(square)
    assert (result.status, result.objective, result.bound) == ("optimal", 2 * big - 2, 2 * big - 2)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_stopped_run_leaves_a_solution_and_a_valid_bound(problem):
    model = graphs.clustered(problem, np.random.default_rng(1), 100)
    run = graphs.Run(model, patience=0)
    bound = model.dual_bound(
        dataclasses.replace(BlossomAlgorithm(neighbours=1).plan(run).certificate)
    )
    assert model.sign * bound < model.sign * graphs.optimum(model) < model.sign * run.values[-1]


def test_a_search_that_is_stopped_midway_is_completed_to_a_matching():
    model = facetd.model("matching", np.random.default_rng(0).random((60_000, 2)))
    run = graphs.Run(model, patience=0)
    assert 0 < model.dual_bound(BlossomAlgorithm().plan(run).certificate) < run.values[0]
    assert len(run.values) == 1


def test_weights_too_far_apart_for_one_scale_are_settled_by_the_lp():
    weights = [1e-3, 2e-3, 1.5e-3, 1e-3, 1e13]
    result = facetd.solve(graphs.listed("matching", 4, [0, 1, 2, 3, 0], [1, 2, 3, 0, 2], weights))
    assert (result.status, result.objective) == ("optimal", pytest.approx(2.5e-3))


def test_other_degrees_go_to_the_lp():
    square = coordinate_metric("EUC_2D", [(0, 0), (0, 10), (10, 10), (10, 0)])
    result = facetd.solve(MatchingModel("matching", Instance(square, degrees=2)))
    assert (result.status, result.objective) == ("optimal", 40)


@pytest.mark.parametrize(
    ("name", "problem", "optimum"),
    [
        ("gr666.tsp", "matching", 132013),
        ("pr2392.tsp", "matching", 170440),
        ("rl5934.tsp", "matching", 246834),
        ("chain_n10000.edge", "max-weight-matching", 50000000),
        ("random_n4000_m10000.edge", "max-weight-matching", 1331153607),
        ("sparse_delta_n5004.edge", "max-weight-matching", 23546254436),
        ("triangles_n10002.edge", "max-weight-matching", 5001),
    ],
)
def test_published_optima_need_no_lp(shared_instances, name, problem, optimum):
    result = facetd.solve(next(shared_instances.glob(f"*/{name}")), problem)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert "lp_solves" not in result.counters
