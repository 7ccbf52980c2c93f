"""The engine against brute force, under random strategies and hostile numbers."""

import numpy as np
import pytest

from facetd.api import (
    Bounds,
    Brancher,
    Branching,
    Heuristic,
    LinearCut,
    Reducer,
    Reduction,
    Relaxation,
    RootPlan,
    Separator,
)
from facetd.engine.pipeline import Limits, LoopSettings, Pipeline
from facetd.engine.solving import solve
from facetd_plugins.generic import plugin as generic
from facetd_plugins.generic.pool import PoolSeparator
from facetd_plugins.generic.selectors import BestFirst, DepthFirst
from facetd_plugins.generic.strong import Strong
from facetd_plugins.generic.variable_rules import MostFractional
from tests.engine.toy import Toy, hard_knapsack, random_toy


class TinyCore(Relaxation):
    name = "tiny_core"
    size: int = 2
    penalty: float | None = None

    def plan(self, context):
        keys = np.arange(len(context.model.costs))
        return RootPlan(keys[: self.size], keys[: self.size + 2], penalty=self.penalty)


class Rounding(Separator):
    """Chvátal-Gomory cuts from single rows."""

    name = "rounding"

    def separate(self, point, context):
        model, keys = point.model, np.arange(len(point.model.costs))
        for row, side in zip(model.matrix, model.upper, strict=True):
            for divisor in (2, 3, 5):
                cut = LinearCut(keys, row // divisor, side // divisor)
                if cut.violation(model, point.keys, point.values) > 1e-3:
                    yield cut


class Cardinality(Brancher):
    name = "cardinality"

    def propose(self, point, context, count):
        total = point.values.sum()
        if abs(total - round(total)) < 1e-3:
            return []
        form = LinearCut(np.arange(len(point.model.costs)), 1, 0)
        return [Branching.on_hyperplane(form, np.floor(total), np.ceil(total))]


class Dives(Heuristic):
    name = "dives"

    def exploit(self, point, context):
        scratch, fixed = context.lp.scratch(), {}
        while point.fractional().any():
            place = point.fractional().argmax()
            fixed[point.keys[place]] = np.ceil(point.values[place])
            if (solution := scratch.solve(Bounds.of(list(fixed), list(fixed.values())))) is None:
                return None
            point = solution.point
        return context.model.decode(point.keys, np.rint(point.values))


def without(toy, dropped):
    """The toy without some variables, and the way back."""
    kept = np.flatnonzero(~dropped)
    smaller = Toy(toy.costs[kept], toy.matrix[:, kept], toy.lower, toy.upper, toy.most, toy.sense)
    return Reduction(
        smaller,
        lambda solution: toy.decode(kept, solution),
        lambda solution: None if solution[dropped].any() else solution[kept],
    )


class SearchesHalf(Heuristic):
    name = "searches_half"

    def start(self, context):
        half = without(context.model, context.rng.random(len(context.model.costs)) < 0.3)
        solution = context.search(half.model, 20)
        return None if solution is None else half.lift(solution)


class Restarts(Reducer):
    name = "restarts"

    def restart(self, domain, context):
        dropped = ~np.isin(context.model.keys(), domain.keys[domain.upper > 0])
        return without(context.model, dropped) if dropped.any() else None


def random_pipeline(rng, listed):
    def pick(*options):
        return options[rng.integers(len(options))]

    selector = pick(*generic.facetd_node_selectors())(pause=pick(None, 0.0, 0.3))
    brancher = pick(*generic.facetd_branchers(), Cardinality)(select=selector)
    if rng.random() < 0.2:
        brancher = Strong(candidates=(Cardinality(), MostFractional()), select=selector)
    relaxations = [TinyCore(size=pick(0, 2, 5), penalty=pick(None, 1.0, 1000.0))]
    if listed:
        relaxations += [None, *(kind() for kind in generic.facetd_relaxations())]
    return Pipeline(
        reducers=pick((), (Restarts(),)) if listed else (),
        heuristics=pick((), (Dives(),), (SearchesHalf(), Dives(every=2))),
        relaxation=pick(*relaxations),
        separators=pick((), ((PoolSeparator(),), (Rounding(),)), ((Rounding(every=2),),)),
        brancher=pick(None, brancher, brancher, brancher),
        loop=LoopSettings(
            cut_age=pick(1, 5),
            max_cuts=pick(1, 100),
            max_columns=pick(1, 100),
            column_age=pick(None, 1),
            price_every=pick(1, 5),
            restart=pick(0.0, 0.3),
            sparsify=pick(True, False),
            fixing=pick(True, True, False),
            pool_size=pick(2, 100),
        ),
    )


COSTS = {
    "small integers": lambda rng: None,
    "reals": lambda rng: lambda size: rng.normal(size=size),
    "tiny reals": lambda rng: lambda size: rng.normal(size=size) * 1e-9,
    "near 1e12": lambda rng: lambda size: 10**12 + rng.integers(0, 9, size),
    "near 2^48": lambda rng: lambda size: 2**48 + rng.integers(0, 5, size),
    "big and small": lambda rng: (
        lambda size: rng.integers(0, 9, size) * rng.choice([1, 10**12], size)
    ),
    "zeros": lambda rng: np.zeros,
}


@pytest.mark.parametrize("costs", COSTS)
@pytest.mark.parametrize("listed", [True, False])
def test_random_programs_agree_with_brute_force(costs, listed):
    for seed in range(40):
        rng = np.random.default_rng([seed, listed, len(costs)])
        toy = random_toy(rng, costs=COSTS[costs](rng), listed=listed)
        best = toy.best_solution()
        outcome = solve(
            toy, random_pipeline(rng, listed), known_solution=best if seed % 2 else None
        )
        if best is None:
            assert (outcome.status, outcome.objective) == ("infeasible", None), seed
        else:
            assert outcome.status == "optimal", seed
            expected = pytest.approx(toy.verify(best), rel=outcome.tolerance, abs=0)
            assert outcome.objective == expected, seed
            assert outcome.bound == outcome.objective


@pytest.fixture(scope="module")
def knapsack_optimum():
    from scipy.optimize import Bounds, LinearConstraint, milp

    toy = hard_knapsack()
    rows = LinearConstraint(toy.matrix, toy.lower, toy.upper)
    found = milp(
        -toy.costs, constraints=rows, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}
    )
    return round(-found.fun)


@pytest.mark.parametrize(
    ("limits", "status"),
    [
        (Limits(nodes=40), "node_limit"),
        (Limits(gap=0.02), "gap_reached"),
        (Limits(time=0.0), "time_limit"),
        (Limits(memory=1), "memory_limit"),
    ],
)
def test_a_limit_leaves_a_valid_bound(limits, status, knapsack_optimum):
    pipeline = Pipeline(brancher=MostFractional(select=DepthFirst()), limits=limits)
    outcome = solve(hard_knapsack(), pipeline)
    assert outcome.status == status
    assert outcome.bound is None or outcome.bound >= knapsack_optimum
    assert outcome.objective is None or outcome.objective <= knapsack_optimum
    if status == "node_limit":
        assert outcome.nodes == 40
        assert outcome.bound is not None
    if status == "gap_reached":
        assert 0 < outcome.gap <= 0.02


def test_a_cancel_returns_the_best_solution_and_a_bound(knapsack_optimum):
    events = []
    outcome = solve(
        hard_knapsack(),
        Pipeline(brancher=MostFractional(select=DepthFirst())),
        on_event=events.append,
        cancelled=lambda: any(event.kind == "incumbent" for event in events),
    )
    assert outcome.status == "cancelled"
    assert outcome.objective <= knapsack_optimum <= outcome.bound


def test_a_run_can_be_repeated():
    pipeline = Pipeline(brancher=Strong(), separators=((Rounding(),),), limits=Limits(nodes=30))
    first, second = (solve(hard_knapsack(), pipeline, seed=3) for _ in range(2))
    assert (first.counters, first.bound) == (second.counters, second.bound)


@pytest.mark.slow
def test_nodes_are_paused():
    toy = hard_knapsack(14)
    outcome = solve(toy, Pipeline(brancher=MostFractional(select=BestFirst(pause=0.0))))
    assert outcome.counters["pauses"] > 0
    assert outcome.objective == toy.verify(toy.best_solution())


def test_a_program_without_rows_or_variables():
    assert solve(Toy([2, -3], np.zeros((0, 2)), [], []), Pipeline()).objective == -3
    assert solve(Toy([], np.zeros((1, 0)), [0], [1]), Pipeline()).objective == 0
    assert solve(Toy([], np.zeros((1, 0)), [1], [1]), Pipeline()).status == "infeasible"


@pytest.mark.parametrize("seed", range(10))
def test_a_row_that_hides_in_the_tolerances_is_settled_among_unlisted_variables(seed):
    rng = np.random.default_rng(seed)
    row = 10**9 + rng.integers(9, size=5)
    limit = row[:2].sum() + rng.integers(-1, 2)
    toy = Toy(rng.integers(-9, 9, size=5), [row], [limit], [limit], listed=False)
    outcome, values = solve(toy, Pipeline()), toy.solutions() @ toy.costs
    expected = ("optimal", values.min()) if len(values) else ("infeasible", None)
    assert (outcome.status, outcome.objective) == expected
