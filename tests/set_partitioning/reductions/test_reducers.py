import numpy as np
import pytest

import facetd
from facetd.api import Domain
from facetd_plugins.set_partitioning.reductions.reducers import Restart, SetReductions
from tests.set_partitioning.matrices import model_of
from tests.set_partitioning.reductions.small_models import (
    KINDS,
    BareContext,
    random_model,
    solutions,
)


@pytest.mark.parametrize("kinds", KINDS)
@pytest.mark.parametrize(
    "reducers",
    [
        "[set_reductions, restart, logical_fixing]",
        "[one_sided_columns, duplicate_columns, sums_of_columns, clique_extension, dominated_rows, "
        "singleton_rows, rows_differing_by_two, cheaply_covered_columns, dominated_columns]",
    ],
)
def test_whole_runs_find_the_optimum(reducers, kinds):
    rng = np.random.default_rng(5)
    for _ in range(15):
        model = random_model(rng, kinds)
        values = solutions(model)[1]
        result = facetd.solve(model, overrides=[f"reduce={reducers}"])
        assert result.status == ("optimal" if len(values) else "infeasible")
        if len(values):
            assert result.objective == values.min() * (1 if model.sense == "min" else -1)


def test_a_large_model_waits_for_a_restart():
    model = model_of([[1, 1, 1, 1, 0], [0, 0, 0, 0, 1]], [4, 3, 2, 1, 9])
    reducer, context = SetReductions(max_columns=4), BareContext(model)
    assert reducer.reduce(context) is None
    domain = Domain(
        np.array([0, 1, 2, 4]), np.array([0.0, 0, 0, 1]), np.array([1.0, 1, 0, 1]), True
    )
    first = Restart().restart(domain, context)
    assert (first.model.costs.tolist(), first.model.offset) == ([4, 3], 9)
    second = reducer.reduce(BareContext(first.model))
    assert first.lift(second.lift(np.empty(0, np.int64))).tolist() == [1, 4]
