import numpy as np
import pytest

from facetd_plugins.set_partitioning.kinds import MATRIX_PROBLEMS
from facetd_plugins.set_partitioning.lagrangian import cheapest_per_row
from tests.set_partitioning.heuristics.models import optimum, random_model, solve

FIRST_LP_VALUES = {
    "sppaa04.txt": 25877.61,
    "sppnw11.txt": 116254.50,
    "sppnw13.txt.gz": 50132.00,
    "sppnw36.txt": 7260.00,
    "sppnw41.txt": 10972.50,
}
"""From tables A.1 and A.2 of Eső's thesis."""


@pytest.mark.parametrize("method", ["sifting", "simplex", "barrier"])
@pytest.mark.parametrize("name", FIRST_LP_VALUES)
def test_first_lp_values_match_the_thesis(shared_instances, name, method):
    path = shared_instances / "set-partitioning" / name
    result = solve(path, f"root_lp={method}", "limits.nodes=1", problem="set-partitioning")
    assert result.root_bound == pytest.approx(FIRST_LP_VALUES[name], abs=0.006)


@pytest.mark.parametrize("problem", MATRIX_PROBLEMS)
def test_sifting_reaches_the_lp_optimum(problem):
    for seed in range(5):
        model = random_model(seed, problem, rows=25, columns=700, odd=True)
        result = solve(model, "root_lp={use: sifting, per_row: 2}", "limits.nodes=1")
        if (value := optimum(model, integer=False)) is None:
            assert result.status == "infeasible"
        else:
            assert result.root_bound == pytest.approx(value, abs=1e-4)


def test_cheapest_per_row():
    model = random_model(0, rows=9, columns=300)
    scores = np.random.default_rng(0).random(300)
    rows = np.split(model.by_row.members, model.by_row.starts[1:-1])
    expected = np.unique([row[np.argsort(scores[row])[:3]] for row in rows])
    assert cheapest_per_row(model, scores, 3).tolist() == expected.tolist()


def test_lagrangian_costs_keep_the_optimum():
    shifted = 0
    for seed in range(15):
        model = random_model(seed, odd=True)
        result = solve(model, "reduce=[{use: lagrangian_costs, min_rows: 0}]")
        best = optimum(model)
        assert result.objective == (best if best is None else pytest.approx(best))
        shifted += sum(part.used for part in result.components if part.kind == "reducer")
    assert shifted
