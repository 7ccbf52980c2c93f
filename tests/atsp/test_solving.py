"""The asymmetric problem end to end, against dynamic programming and published optima."""

import numpy as np
import pytest

import facetd
from tests.tsp.test_solving import shortest_tour

BARE = {"problem": "atsp"}
CUTS_ALONE = {"extends": "atsp", "reduce": [], "heuristic": []}
WEAK_START = {
    "extends": "atsp",
    "reduce": [{"use": "assignment_fixing", "heuristic": "patching"}, "degree_implications"],
    "heuristic": [],
    "separators": [],
    "root_lp": {"use": "assignment_core", "neighbours": 1},
}


def random_costs(rng, size):
    """Ties, negative, fractional, huge or nearly symmetric costs, often with forbidden arcs."""
    shape, points = (size, size), rng.random(size) + 1j * rng.random(size)
    costs = [
        rng.integers(0, 3, shape),
        rng.integers(-50, 50, shape),
        rng.random(shape),
        10**12 + rng.integers(0, 30, shape),
        (100 * abs(points[:, None] - points)).round() + rng.integers(0, 5, shape),
    ][rng.integers(5)].astype(float)
    costs[rng.random(shape) < rng.choice([0, 0.3, 0.6])] = np.inf
    return costs


@pytest.mark.parametrize("strategy", ["atsp", BARE, CUTS_ALONE, WEAK_START])
def test_small_instances_match_dynamic_programming(strategy):
    rng = np.random.default_rng(1)
    for _ in range(40):
        costs = random_costs(rng, int(rng.integers(2, 11)))
        result = facetd.solve(facetd.model("atsp", costs), strategy)
        best = shortest_tour(costs.T)
        assert not result.warnings
        if best == np.inf:
            assert result.status == "infeasible"
            continue
        tour = np.array(result.solution["tour"]) - 1
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best, rel=0, abs=1e-6)
        assert costs[tour, np.roll(tour, -1)].sum() == pytest.approx(best, rel=0, abs=1e-6)


def test_one_city_has_an_empty_tour():
    result = facetd.solve(facetd.model("atsp", [[9]], labels=["home"]))
    assert (result.objective, result.solution) == (0, {"tour": ["home"]})


def test_the_assignment_bound_holds_for_any_prices():
    rng = np.random.default_rng(2)
    for _ in range(30):
        costs = rng.integers(-20, 20, (6, 6))
        model = facetd.model("atsp", costs)
        assert model.dual_bound(rng.normal(size=6) * 3) <= shortest_tour(costs.T)
        assert model.quick_bound() <= shortest_tour(costs.T)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("br17.atsp", 39), ("p43.atsp", 5620), ("ftv47.atsp", 1776), ("rbg323.atsp.gz", 1326)],
)
@pytest.mark.parametrize("strategy", [None, CUTS_ALONE])
def test_published_optima(shared_instances, name, optimum, strategy):
    if strategy and name.startswith("rbg"):
        strategy = {"extends": "atsp", "reduce": [], "heuristic": ["chained_or_opt"]}
    result = facetd.solve(shared_instances / "atsp" / name, strategy)
    assert (result.problem, result.status, result.objective) == ("atsp", "optimal", optimum)
