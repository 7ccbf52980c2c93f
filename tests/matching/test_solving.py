from fractions import Fraction

import numpy as np
import pytest
import rustworkx

import facetd
from facetd_plugins.matching.model import PROBLEMS
from tests.matching.programs import (
    PAPER,
    as_matrix,
    optimum,
    random_edges,
    random_weights,
    solve_by_lp,
)


def check(result, expected, weights):
    assert result.status == ("infeasible" if expected is None else "optimal")
    if expected is not None:
        exact = weights.dtype.kind == "i"
        assert result.objective == (expected if exact else pytest.approx(expected, abs=1e-6))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_plain_matchings_agree_with_rustworkx(problem):
    rng, perfect = np.random.default_rng(1), problem == "matching"
    for _ in range(30):
        size = 2 * int(rng.integers(2, 20))
        edges = random_edges(rng, size, rng.choice([0.15, 0.5, 1]))
        weights = rng.integers(-2, rng.choice([3, 1000]), len(edges))
        graph = rustworkx.PyGraph()
        graph.add_nodes_from(range(size))
        graph.add_edges_from(list(zip(*edges.T.tolist(), weights.tolist(), strict=True)))
        pairs = rustworkx.max_weight_matching(graph, perfect, lambda w: 2000 - w if perfect else w)
        expected = sum(graph.get_edge_data(*pair) for pair in pairs)
        model = facetd.model(problem, edges=edges, weights=weights, labels=range(size))
        result = solve_by_lp(model, "root_lp.neighbours=2")
        check(result, None if perfect and 2 * len(pairs) < size else expected, weights)
        assert result.nodes <= 1


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("sides", [0, 2])
@pytest.mark.parametrize("complete", [False, True])
def test_degrees_and_side_constraints_agree_with_highs(problem, sides, complete):
    rng, nodes = np.random.default_rng(2), []
    for _ in range(12):
        size = int(rng.integers(5, 14))
        edges = random_edges(rng, size, 1 if complete else 0.7)
        weights, degrees = random_weights(rng, len(edges)), rng.integers(0, 4, size)
        degrees[0] += degrees.sum() % 2
        limits = [(-np.inf, degrees.sum()), (degrees.sum(), degrees.sum() + 3)][:sides]
        rows = [(rng.integers(-3, 9, len(edges)), *limit) for limit in limits]
        if complete:
            given = {"weights": as_matrix(size, edges, weights)}
            given["constraints"] = [(as_matrix(size, edges, row), *limit) for row, *limit in rows]
        else:
            given = {"edges": edges, "weights": weights, "constraints": rows}
        model = facetd.model(problem, degrees=degrees, labels=range(size), **given)
        expected = optimum(problem, edges, weights, degrees, rows)
        check(result := solve_by_lp(model, "root_lp.neighbours=1"), expected, weights)
        check(facetd.solve(model), expected, weights)
        nodes.append(result.nodes)
    assert (max(nodes) > 1) == (sides > 0)


def test_a_two_matching_of_points_needs_no_branching():
    points = np.random.default_rng(3).random((60, 2))
    edges = np.column_stack(np.triu_indices(60, 1))
    weights = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
    result = solve_by_lp(facetd.model("matching", points, degrees=2))
    check(result, optimum("matching", edges, weights, np.full(60, 2)), weights)
    assert result.nodes == 1


def test_a_random_complete_graph_needs_under_a_hundredth_of_its_edges():
    """Table 4.3."""
    upper = np.triu(np.random.default_rng(4).integers(1, 5001, (1000, 1000)), 1)
    result = solve_by_lp(facetd.model("matching", weights=upper + upper.T))
    assert result.status == "optimal"
    assert 2500 <= result.counters["VAR"] < 0.01 * 499_500


@pytest.mark.parametrize(
    ("name", "value"), [("gr24", 526), ("gr120", 3104), ("pcb442", 23798), ("gr666", 132013)]
)
def test_known_optima_and_the_counters(shared_instances, name, value):
    result = facetd.solve(next((shared_instances / "tsp").glob(f"{name}.tsp*")), PAPER)
    counters = result.counters
    assert (result.status, result.objective, result.nodes) == ("optimal", value, 1)
    assert counters["LP"] == counters["lp_solves"] >= counters["SP"] >= 1
    assert counters["HC"] <= counters["C"] == counters.get("cuts", 0)


def test_only_a_strategy_that_asks_gets_the_papers_counters():
    triangles = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (0, 3)]
    model = facetd.model("matching", edges=triangles, weights=[1] * 6 + [9])
    exact = "separators=[{use: padberg_rao, early_exit: false}]", "heuristic=[]"
    counters = solve_by_lp(model, *exact).counters
    assert (counters["MF"], counters["HC"], counters["C"]) == (4, 0, 2)
    assert not {"C", "HC", "MF"} & set(solve_by_lp(model, *exact, "reduce=[]").counters)


@pytest.mark.parametrize("size", [1, 3, 7])
def test_an_odd_number_of_nodes_is_infeasible(size):
    result = facetd.solve(facetd.model("matching", np.ones((size, 2))))
    assert result.status == "infeasible"
    assert f"{size}, is odd" in result.reason
    assert "max-weight-matching" in result.reason


@pytest.mark.parametrize(("limit", "status"), [(0.3, "optimal"), (0.29999999999, "infeasible")])
def test_a_limit_allows_for_rounding_and_no_more(limit, status):
    model = facetd.model("matching", edges=[[0, 1], [2, 3]], constraints=[([0.1, 0.2], 0, limit)])
    assert facetd.solve(model).status == status


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("scale", [1, 1e-6])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_decimal_limit_that_is_met_exactly_cuts_nothing_off(problem, scale, sign):
    """In binary, 1.1 + 2.2 exceeds 3.3."""
    for first, second in [(11, 22), (1, 2), (1, 7), (10_000_000_001, -9_999_999_998)]:
        *hours, limit = (sign * scale * tenths / 10 for tenths in (first, second, first + second))
        limits = (None, limit) if sign > 0 else (limit, None)
        best, other = (1, 1000) if problem == "matching" else (1000, 1)
        model = facetd.model(
            problem,
            edges=[[0, 1], [2, 3], [0, 2], [1, 3]],
            weights=[best, best, other, other],
            constraints=[([*hours, 0, 0], *limits)],
        )
        lower, upper = (bounds[-1] for bounds in model.row_bounds())
        assert lower <= sum(map(Fraction, hours)) <= upper
        result = facetd.solve(model)
        assert (result.status, result.objective) == ("optimal", 2 * best)


@pytest.mark.parametrize(("degree", "value"), [(1, 112630), (2, 244062)])
def test_clustered_points_take_few_rounds(shared_instances, degree, value):
    path = next((shared_instances / "tsp").glob("pr1002.tsp*"))
    result = facetd.solve(path, PAPER, overrides=[f"problem.degree={degree}"])
    assert (result.status, result.objective, result.nodes) == ("optimal", value, 1)
    assert result.counters["LP"] < 200


def test_the_heaviest_matching_of_points_needs_little_pricing():
    points = np.random.default_rng(5).random((1000, 2))
    result = facetd.solve(facetd.model("max-weight-matching", points))
    weights = np.linalg.norm(points[:, None] - points, axis=2)
    expected = facetd.solve(facetd.model("max-weight-matching", weights=weights)).objective
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected, rel=1e-9))
    assert result.counters["blossom_searches"] <= 6
