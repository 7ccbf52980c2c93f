"""Linear ordering end to end, and its cuts and implications, against brute force."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

import facetd
from facetd.api import Domain, InfeasibleError, Point
from facetd_plugins.linear_ordering.dicycles import Dicycle, DicycleSeparator
from facetd_plugins.linear_ordering.reducers import Transitivity

BARE = {"problem": "linear-ordering"}
NO_HEURISTICS = {"extends": "linear-ordering", "reduce": ["transitivity"], "heuristic": []}
NO_CUTS = {"extends": "linear-ordering", "heuristic": ["insertion_search"], "separators": []}


def best_order_value(weights):
    """Dynamic programming over the set of items that come first."""
    size = len(weights)
    members = (np.arange(1 << size)[:, None] >> np.arange(size)) & 1
    earned, best = members @ weights, np.zeros(1 << size)
    for placed in range(1, 1 << size):
        last = np.flatnonzero(members[placed])
        rest = placed ^ (1 << last)
        best[placed] = (best[rest] + earned[rest, last]).max()
    return best[-1]


def all_orders(model):
    """A row of the variables' values for each."""
    orders = map(np.array, itertools.permutations(range(model.size)))
    return np.array([np.isin(model.keys(), model.encode(order)[0]) for order in orders], float)


@pytest.mark.parametrize("strategy", ["linear-ordering", BARE, NO_HEURISTICS, NO_CUTS])
@pytest.mark.slow
def test_small_instances_match_dynamic_programming(strategy):
    rng = np.random.default_rng(1)
    for trial in range(40):
        shape = (int(rng.integers(1, 12)),) * 2
        weights = [
            rng.integers(0, 2, shape),
            rng.integers(-50, 50, shape),
            rng.random(shape),
            10**12 * rng.integers(0, 2, shape) + rng.integers(0, 9, shape),
        ][trial % 4]
        result = facetd.solve(facetd.model("linear-ordering", weights), strategy)
        order = np.array(result.solution["order"]) - 1
        best = pytest.approx(best_order_value(weights), rel=0, abs=1e-5)
        assert (result.status, result.objective) == ("optimal", best)
        assert np.triu(weights[np.ix_(order, order)], 1).sum() == best


@pytest.mark.parametrize("strategy", ["linear-ordering", NO_HEURISTICS])
def test_a_tournament_that_needs_branching(strategy):
    """Paley's on 11 nodes: i beats j if j − i is a square."""
    weights = np.isin((np.arange(11) - np.arange(11)[:, None]) % 11, [1, 3, 4, 5, 9])
    result = facetd.solve(facetd.model("linear-ordering", weights), strategy)
    assert (result.status, result.objective) == ("optimal", best_order_value(weights))
    assert result.nodes > 1


def test_large_weights_that_cancel_do_not_drown_real_ones():
    weights = np.zeros((4, 4))
    weights[0, 1] = weights[1, 0] = 1e15
    weights[2, 3] = weights[3, 2] = -1e15
    weights[0, 2], weights[2, 0] = 0.03, 0.01
    for order in itertools.permutations(range(4)):
        model = facetd.model("linear-ordering", weights[np.ix_(order, order)])
        assert facetd.solve(model).objective == 0.03


def test_dicycles_keep_every_order_and_are_found_whenever_violated():
    rng = np.random.default_rng(2)
    model = facetd.model("linear-ordering", np.zeros((5, 5)))
    keys, orders = model.keys(), all_orders(model)
    every = Dicycle.many(np.array(list(itertools.permutations(range(5), 3))))
    assert len(set(every)) == 20
    assert all((orders @ cut.coefficients(model, keys)).max() == cut.rhs for cut in every)
    for trial in range(100):
        values = 0.5 + (rng.random(10) - 0.5) * rng.random()
        incumbent = rng.permutation(5) if trial % 2 else None
        context = SimpleNamespace(rng=rng, incumbent=incumbent, should_stop=lambda: False)
        cuts = DicycleSeparator().separate(Point(model, keys, values), context)
        violated = {cut for cut in every if cut.violation(model, keys, values) > 1e-5}
        assert set(cuts) <= violated
        assert bool(cuts) == bool(violated)


def test_transitivity_sets_exactly_what_all_remaining_orders_share():
    rng = np.random.default_rng(3)
    model = facetd.model("linear-ordering", np.zeros((5, 5)))
    keys, orders, context = model.keys(), all_orders(model), SimpleNamespace(model=model)
    for _ in range(100):
        lower, upper = np.array([[0.0, 1], [0, 1], [0, 0], [1, 1]])[rng.integers(4, size=10)].T
        listed = (upper > 0) | (rng.random(10) < 0.5)
        domain = Domain(keys[listed], lower[listed], upper[listed], True)
        left = orders[((lower <= orders) & (orders <= upper)).all(axis=1)]
        if len(left) == 0:
            with pytest.raises(InfeasibleError):
                Transitivity().tighten(domain, context)
            continue
        if (bounds := Transitivity().tighten(domain, context)) is not None:
            places = keys.searchsorted(bounds.keys)
            lower[places], upper[places] = bounds.lower, bounds.upper
        assert (lower == left.min(axis=0)).all()
        assert (upper == left.max(axis=0)).all()


@pytest.mark.parametrize(
    ("name", "optimum"), [("t65i11xx.lop", 16389651), ("t70x11xx.lop", 343471236)]
)
def test_published_optima(shared_instances, name, optimum):
    result = facetd.solve(shared_instances / "linear-ordering" / name)
    assert (result.status, result.objective) == ("optimal", optimum)
