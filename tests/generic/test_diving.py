import numpy as np
import pytest

from facetd.api import LinearCut
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.solving import solve
from facetd_plugins.generic.diving import Diving
from tests.engine.toy import hard_knapsack, random_toy


def dives(outcome):
    return sum(part.found for part in outcome.components if part.name == "diving")


@pytest.mark.parametrize("rule", ["up", "nearest", "vector_length", "guided"])
def test_dives_find_valid_solutions(rule):
    rng, found = np.random.default_rng(0), 0
    for _ in range(15):
        toy = random_toy(rng)
        outcome = solve(toy, Pipeline(heuristics=(Diving(rule=rule),)))
        best = toy.best_solution()
        assert outcome.objective == (None if best is None else toy.verify(best))
        assert not outcome.warnings
        found += dives(outcome)
    assert found


@pytest.mark.parametrize(("pivots", "finds"), [(0, False), (10_000, True)])
def test_the_budget_ends_a_dive(pivots, finds):
    pipeline = Pipeline(heuristics=(Diving(pivots=pivots),), limits=Limits(nodes=1))
    assert bool(dives(solve(hard_knapsack(), pipeline))) == finds


def test_points_that_the_model_rejects_are_not_submitted():
    toy = hard_knapsack()
    toy.enforce = lambda point: [LinearCut(point.keys, np.ones(len(point.keys)), 0)]
    assert not dives(solve(toy, Pipeline(heuristics=(Diving(),), limits=Limits(nodes=1))))
