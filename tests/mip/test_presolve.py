from types import SimpleNamespace

import numpy as np
import pytest

import facetd
from facetd.api import InfeasibleError
from facetd_plugins.mip.presolve import Presolve
from facetd_plugins.mip.problem import Mip
from tests.mip.programs import binary_solutions, random_model


def presolved(model):
    return Presolve().reduce(SimpleNamespace(model=model, should_stop=lambda: False))


def test_every_solution_projects_to_one_as_good_and_back():
    for seed in range(60):
        model = random_model(seed, "binary")
        solutions = binary_solutions(model)
        if not len(solutions):
            continue
        reduction, sign = presolved(model), 1 if model.sense == "min" else -1
        for solution in solutions[:: 1 + len(solutions) // 20]:
            projected = reduction.project(solution)
            value = model.verify(reduction.lift(projected))
            assert value == pytest.approx(reduction.model.verify(projected))
            assert sign * value <= sign * model.verify(solution) + 1e-9
        for solution in binary_solutions(reduction.model)[:20]:
            model.verify(reduction.lift(solution))


def test_a_big_coefficient_shrinks_to_the_bound():
    model = Mip().build([-1, 3], [[1, -1000]], row_upper=0, upper=[7, 1], integer=[0, 1])
    assert presolved(model).model.program.columns.values.tolist() == [1, -7]


def test_opposite_rows_become_one():
    rows = [[2, 3, 5], [-4, -6, -10]]
    program = presolved(Mip().build([1, -1, 1], rows, row_upper=[17, -21], upper=4)).model.program
    assert (program.row_lower.tolist(), program.row_upper.tolist()) == ([11], [17])


def test_probing_fixes_what_no_single_row_does():
    rows = [[1, -1, 0], [1, 0, -1], [0, 1, 1]]
    reduction = presolved(Mip().build([-5, -1, -1], rows, row_upper=[0, 0, 1], upper=1))
    assert reduction.model.program.column_names == ["x2", "x3"]


def test_parity_shows_unbounded_integers_infeasible():
    with pytest.raises(InfeasibleError):
        presolved(Mip().build([0, 0], [[2, -2]], row_lower=1, row_upper=1, lower=-np.inf))


@pytest.mark.parametrize(
    ("row", "limit", "lower", "optimum"),
    [
        ([1, 0], 2e15, 0, 2e15),
        ([3, 0], 6e15 + 2, 0, 2e15),
        ([1, 1e15], 1e15 + 3.5, [0, 1], 3),
        ([1, 5e15], 5e15 + 3, [0, 1], 3),
        ([2, 1e15 + 1], 1e15 + 7.5, [0, 1], 3),
    ],
)
def test_large_rows_of_integers_are_not_widened(row, limit, lower, optimum):
    model = Mip().build([1, 0], [row], row_upper=limit, lower=lower, upper=[np.inf, 1], sense="max")
    result = facetd.solve(model)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize(("row", "limit"), [([1e-7, 2e-7], 2e-7), ([0, 0], -1e-7)])
def test_a_small_row_that_fixed_integers_miss_is_infeasible(row, limit):
    model = Mip().build([1, 1], [row], row_upper=limit, lower=1, upper=1)
    assert facetd.solve(model).status == "infeasible"
