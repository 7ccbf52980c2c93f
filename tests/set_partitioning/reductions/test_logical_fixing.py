import numpy as np
import pytest

from facetd.api import Domain, InfeasibleError
from facetd_plugins.set_partitioning.reductions.logical_fixing import LogicalFixing
from tests.set_partitioning.matrices import model_of
from tests.set_partitioning.reductions.small_models import (
    KINDS,
    BareContext,
    random_model,
    solutions,
)


@pytest.mark.parametrize("kinds", KINDS)
@pytest.mark.parametrize(
    "rules",
    [
        (),
        ("dominated_rows",),
        ("rows_differing_by_two",),
        ("clique_extension", "rows_differing_by_two", "dominated_rows"),
    ],
)
def test_no_solution_is_lost(rules, kinds):
    rng, reducer, fixed = np.random.default_rng(1), LogicalFixing(rules=rules), 0
    for _ in range(60):
        model = random_model(rng, kinds)
        context, (choices, _) = BareContext(model), solutions(model)
        for _ in range(3):
            draw = rng.random(model.column_count)
            lower, upper = 1.0 * (draw > 0.9), 1.0 * (draw > 0.2)
            keys = np.flatnonzero(draw > 0.1)
            within = choices[((choices >= lower) & (choices <= upper)).all(axis=1)]
            try:
                bounds = reducer.tighten(Domain(keys, lower[keys], upper[keys], True), context)
            except InfeasibleError:
                assert not len(within)
                continue
            if bounds is not None:
                values = within[:, bounds.keys]
                assert ((values >= bounds.lower) & (values <= bounds.upper)).all()
                fixed += len(bounds.keys)
    assert fixed > 10


def test_implications_are_followed_to_the_end():
    model = model_of([[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 1, 1, 1]], [1] * 5)
    domain = Domain(model.keys(), np.array([1.0, 0, 0, 0, 0]), np.ones(5), True)
    bounds = LogicalFixing().tighten(domain, BareContext(model))
    assert bounds.keys.tolist() == [1, 2, 3, 4]
    assert bounds.lower.tolist() == bounds.upper.tolist() == [0, 1, 0, 0]


def test_row_domination_sees_what_the_node_has_barred():
    model = model_of([[1, 1, 0, 1], [1, 1, 1, 0]], [1] * 4)
    domain = Domain(model.keys(), np.zeros(4), np.array([1.0, 1, 1, 0]), True)
    assert LogicalFixing().tighten(domain, BareContext(model)) is None
    assert LogicalFixing(rules=("dominated_rows",)).tighten(
        domain, BareContext(model)
    ).keys.tolist() == [2]
