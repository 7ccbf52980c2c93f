"""Proof runs under random strategies, whose certificates the checker must accept."""

import dataclasses
import math

import numpy as np
import pytest

from facetd.api import Brancher, Branching, Heuristic, InfeasibleError, LinearCut, Separator
from facetd.engine.attachments.sharing import coordinator
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.solving import solve
from facetd.proof import domain, tree
from tests.engine.test_checkpoint import Memory
from tests.engine.test_parallel import FlakyPool
from tests.engine.test_search import Restarts, TinyCore, random_pipeline
from tests.engine.toy import hard_knapsack, random_toy
from tests.proof.toy import checked, proved, with_proof

COSTS = {
    "small": lambda rng: None,
    "huge": lambda rng: lambda size: 2**44 + rng.integers(-20, 50, size),
    "real": lambda rng: lambda size: rng.normal(size=size),
    "tiny": lambda rng: lambda size: rng.normal(size=size) * 1e-9,
    "mixed": lambda rng: lambda size: rng.normal(size=size) * 10.0 ** rng.integers(-3, 7, size),
}


def assert_proves_the_optimum(toy, outcome):
    objective, bound = checked(toy, outcome)
    if (best := toy.best_solution()) is None:
        assert (outcome.status, abs(bound)) == ("infeasible", math.inf)
    else:
        assert outcome.status == "optimal"
        assert float(objective) == pytest.approx(toy.verify(best), rel=1e-7 * (not toy.granularity))
        assert abs(objective - bound) <= 1.1e-7 * max(abs(objective), 1) * (not toy.granularity)


@pytest.mark.parametrize("kind", COSTS)
@pytest.mark.parametrize("as_if_large", [False, True])
def test_random_programs_have_proofs(kind, as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr(domain, "_FEW", 2)
        monkeypatch.setattr(domain, "_NOT_WORTH_SHRINKING", 0)
        monkeypatch.setattr(tree, "_MOST_KEPT", 5)
    for seed in range(12):
        rng = np.random.default_rng([seed, as_if_large])
        toy = random_toy(rng, costs=COSTS[kind](rng), listed=seed % 2 == 0)
        assert_proves_the_optimum(toy, proved(toy, random_pipeline(rng, toy.listed)))


@pytest.mark.parametrize("scale", [1, 0.1])
def test_a_stopped_run_proves_its_bound(scale):
    toy = hard_knapsack(12)
    toy.costs, toy.granularity = toy.costs * scale, float(scale == 1)
    for nodes in range(0, 40, 4):
        pipeline = random_pipeline(np.random.default_rng(nodes), True)
        outcome = proved(toy, dataclasses.replace(pipeline, limits=Limits(nodes=nodes)))
        bound = checked(toy, outcome).bound
        assert bound >= toy.verify(toy.best_solution()) - 1e-9
        assert outcome.status == "optimal" or bound == (outcome.bound or math.inf)


@pytest.mark.slow
def test_shared_searches_have_proofs_even_if_helpers_are_lost(monkeypatch):
    for name in "_PATIENCE_SECONDS", "_POLL_SECONDS", "_SHORTEST_SLICE":
        monkeypatch.setattr(coordinator, name, 0.0)
    subtrees = lost = 0
    for seed in range(8):
        rng, toy = np.random.default_rng(seed), hard_knapsack(11, seed)
        toy.listed = seed % 2 == 0
        pipeline = with_proof(random_pipeline(rng, toy.listed))
        outcome = solve(toy, pipeline, helpers=FlakyPool(pipeline, rng, losses=0.03))
        assert_proves_the_optimum(toy, outcome)
        subtrees += outcome.counters.get("subtrees", 0)
        lost += outcome.counters.get("lost_workers", 0)
    assert subtrees > 10
    assert lost > 0


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_resumed_searches_have_proofs(seed, monkeypatch):
    monkeypatch.setattr("facetd.engine.attachments.checkpoints._MOST_TIME_SHARE", 1e9)
    rng, toy = np.random.default_rng(seed), hard_knapsack(10, seed)
    toy.listed = seed % 2 == 0
    pipeline, store = random_pipeline(rng, toy.listed), Memory(interval=0)
    proved(toy, pipeline, checkpoints=store)
    for place in [0, -1, *rng.integers(len(store.saved), size=3)]:
        outcome = proved(toy, pipeline, checkpoints=Memory(store.saved[place]))
        assert outcome.counters["resumed"] == 1
        assert_proves_the_optimum(toy, outcome)


def test_a_checkpoint_without_a_record_is_set_aside():
    toy, store = hard_knapsack(11), Memory()
    solve(toy, Pipeline(limits=Limits(nodes=9)), checkpoints=store)
    assert_proves_the_optimum(toy, proved(toy, Pipeline(), checkpoints=store))
    assert store.aside is not None


class Unknown(LinearCut):
    family = "unknown"


class Lies(Separator):
    name = "lies"

    def separate(self, point, context):
        return [LinearCut(point.keys, 1, 0), Unknown(point.keys, 1, 0)]


class Local(Lies):
    name = "local"
    uses_fixings = True


class GivesUp(Heuristic):
    name = "gives_up"

    def exploit(self, point, context):
        raise InfeasibleError("nothing here")


class Leaps(Brancher):
    name = "leaps"

    def propose(self, point, context, count):
        return [Branching.on_hyperplane(LinearCut(point.keys, 1, 99), 1, len(point.keys))]


class Boasts(TinyCore):
    name = "boasts"

    def plan(self, context):
        return dataclasses.replace(super().plan(context), certificate="trust me")


def test_what_cannot_justify_itself_is_left_out_and_named():
    toy = hard_knapsack(10)
    pipeline = Pipeline((Restarts(),), (GivesUp(),), Boasts(), ((Lies(), Local()),), Leaps())
    outcome = proved(toy, pipeline)
    assert_proves_the_optimum(toy, outcome)
    assert outcome.left_out == [
        "reducer 'restarts'",
        "separator 'local'",
        "some 'linear' cuts of separator 'lies'",
        "some branchings of brancher 'leaps'",
        "the 'unknown' cuts of separator 'lies'",
        "the claims of infeasibility of heuristic 'gives_up'",
        "the dual solution of relaxation 'boasts'",
    ]
