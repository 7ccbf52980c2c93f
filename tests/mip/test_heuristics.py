import numpy as np
import pytest

from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.solving import solve
from facetd_plugins.generic.fix_and_propagate import FixAndPropagate
from facetd_plugins.generic.pump import FeasibilityPump
from facetd_plugins.generic.rounding import RoundingHeuristic
from facetd_plugins.mip.neighbourhoods import Neighbourhoods
from facetd_plugins.mip.problem import Mip


@pytest.mark.parametrize("upper", [1, 3])
@pytest.mark.parametrize(
    "heuristic",
    [RoundingHeuristic(), FixAndPropagate(), FeasibilityPump(), Neighbourhoods(interval=1)],
)
def test_a_solution_is_found_at_the_root(heuristic, upper):
    rng = np.random.default_rng(0)
    weights = rng.integers(5, 60, (5, 40))
    profits, room = weights.sum(axis=0) + rng.integers(0, 40, 40), weights.sum(axis=1) // 3
    model = Mip().build(profits, weights, row_upper=room, upper=upper, sense="max")
    outcome = solve(model, Pipeline(heuristics=(heuristic,), limits=Limits(nodes=1)))
    assert not outcome.warnings
    assert 0.7 * outcome.bound < outcome.objective == model.verify(outcome.solution)
