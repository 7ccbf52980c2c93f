import numpy as np
import pytest

from facetd_plugins.set_partitioning.heuristics import marking
from facetd_plugins.set_partitioning.heuristics.greedy import greedy_solution
from facetd_plugins.set_partitioning.heuristics.ranking import Ranking
from tests.set_partitioning.heuristics.models import optimum, random_model, solve
from tests.set_partitioning.matrices import model_of


def assert_solved(result, model):
    best = optimum(model)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == (best if best is None else pytest.approx(best, abs=1e-5))
    assert not result.warnings


def successes(result):
    return sum(part.used for part in result.components if part.kind == "heuristic")


@pytest.mark.parametrize(
    ("problem", "heuristic"),
    [
        ("set-partitioning", "greedy"),
        ("set-partitioning", "{use: core_search, per_row: 1.5}"),
        ("set-partitioning", "follow_on_diving"),
        ("set-partitioning", "lp_fixing"),
        ("set-partitioning", "{use: lp_fixing, level_one: fix, follow_on_order: random}"),
        ("set-partitioning", "{use: lp_fixing, level_one: follow_on, protect_short: 0}"),
        ("set-partitioning", "{use: lp_fixing, follow_on: false, kept_value: 0.6}"),
        ("set-covering", "row_weighting"),
        ("set-packing", "packing_tabu"),
    ],
)
def test_heuristics_give_valid_solutions(problem, heuristic):
    found = 0
    for seed in range(8):
        model = random_model(seed, problem, odd=True)
        result = solve(model, f"heuristic=[{heuristic}]")
        assert_solved(result, model)
        found += successes(result)
    assert found


@pytest.mark.parametrize("work", [300, 10**7])
@pytest.mark.slow
def test_proofs_by_enumeration_are_right(work):
    closed, limits = 0, f"work: {work}, work_with_incumbent: {work}"
    for seed in range(40):
        model = random_model(seed, odd=True)
        result = solve(model, f"heuristic=[{{use: exact_cover, prove: true, {limits}}}]")
        assert_solved(result, model)
        closed += result.nodes <= 1
    assert work == 300 or closed > 15


def test_a_heuristic_that_is_listed_twice_runs_with_each_of_its_settings():
    both = "heuristic=[{use: core_search, per_row: 100}, {use: core_search, per_row: 1.5}]"
    assert any(successes(solve(random_model(seed, odd=True), both)) for seed in range(8))


def test_enumeration_of_more_rows_than_a_word_has_bits():
    model = random_model(0, rows=70, columns=170)
    assert_solved(solve(model, "heuristic=[{use: exact_cover, prove: true}]"), model)


def test_any_duals_give_a_valid_ranking():
    rng = np.random.default_rng(0)
    for seed in range(30):
        model = random_model(seed, odd=True)
        if (solution := greedy_solution(model, rng.normal(20, 20, model.row_count))) is not None:
            duals = rng.normal(0, 30, len(model.row_bounds()[0]))
            ranking = Ranking.of_duals(model, model.keys(), duals)
            value = model.verify(solution) * (1 if model.sense == "min" else -1)
            assert ranking.bound + ranking.penalties[solution].sum() <= value


@pytest.mark.parametrize(
    ("problem", "name"),
    [("set-covering", "row_weighting, per_row: 50"), ("set-packing", "packing_tabu")],
)
def test_local_search_reaches_the_optimum(problem, name):
    for seed in range(4):
        model = random_model(seed, problem, rows=20, columns=80)
        result = solve(model, f"heuristic=[{{use: {name}, effort: 20000}}]", "limits.nodes=1")
        assert result.objective == pytest.approx(optimum(model))


@pytest.mark.parametrize("problem", ["set-covering", "set-packing"])
def test_greedy_leaves_nothing_to_add_or_drop(problem):
    model = random_model(1, problem)
    solution = greedy_solution(model, np.zeros(model.row_count))
    matrix = np.zeros((model.column_count, model.row_count), int)
    matrix[np.repeat(model.keys(), model.by_column.sizes), model.by_column.members] = 1
    covers = matrix[solution].sum(axis=0)
    if problem == "set-covering":
        assert (matrix[solution] @ (covers == 1)).all()
    else:
        assert (np.delete(matrix, solution, axis=0) @ covers).all()


def test_marking():
    matrix = np.array([[1, 1, 1, 0, 0], [1, 1, 0, 1, 0], [0, 1, 0, 1, 1]])
    model = model_of(matrix, np.ones(5))
    left = marking.Remainder(model.by_column, model.by_row, np.array([1.0, 0, 0, 0, 1]))
    rows, spared = np.arange(3), np.arange(5) == 3
    assert marking.splitting_ones(left, left.values == 1).tolist() == [0, 0, 1, 1, 0]
    assert marking.splitting_pairs(left, rows, 0.99, spared, 5).tolist() == [0, 0, 1, 0, 0]
    assert marking.unattractive(left, rows, 1.0, 0.5, 5).tolist() == [0, 0, 1, 1, 0]
