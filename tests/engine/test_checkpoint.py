"""Searches that are stopped at any point and resumed."""

import dataclasses

import numpy as np
import pytest

from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.solving import solve
from facetd.engine.tree.node import OpenNodes
from tests.engine.test_faulty_components import Knows
from tests.engine.test_search import random_pipeline
from tests.engine.toy import hard_knapsack


class Memory:
    def __init__(self, data=None, interval=1e9):
        self.data, self.interval, self.saved, self.aside = data, interval, [], None

    def load(self):
        return self.data

    def save(self, data):
        self.data = data
        self.saved.append(data)

    def set_aside(self):
        self.aside, self.data = self.data, None


@pytest.mark.parametrize("seed", range(12))
def test_every_checkpoint_leads_to_the_optimum(seed, monkeypatch):
    monkeypatch.setattr("facetd.engine.attachments.checkpoints._MOST_TIME_SHARE", 1e9)
    rng = np.random.default_rng(seed)
    toy = hard_knapsack(11, seed)
    toy.listed = seed % 3 > 0
    pipeline, store = random_pipeline(rng, toy.listed), Memory(interval=0)
    optimum = toy.verify(toy.best_solution())
    assert solve(toy, pipeline, checkpoints=store).objective == optimum
    for place in [0, 1, -1, *rng.integers(len(store.saved), size=3)]:
        outcome = solve(toy, pipeline, checkpoints=Memory(store.saved[place]))
        assert (outcome.status, outcome.objective, outcome.warnings) == ("optimal", optimum, [])
        assert outcome.counters["resumed"] == 1


@pytest.mark.slow
def test_a_raised_limit_goes_on_with_the_tree():
    toy, store = hard_knapsack(14), Memory()
    whole = solve(toy, Pipeline())
    for nodes in range(20, 10_000, 20):
        outcome = solve(toy, Pipeline(limits=Limits(nodes=nodes)), checkpoints=store)
        if outcome.status != "node_limit":
            break
    assert (outcome.status, outcome.objective) == ("optimal", whole.objective)
    assert outcome.counters["resumed"] == len(store.saved) > 1
    assert outcome.nodes < 1.5 * whole.nodes


@pytest.mark.parametrize("harm", ["cut short", "a flipped bit", "empty", "another instance"])
def test_a_damaged_checkpoint_is_set_aside(harm):
    toy, store = hard_knapsack(12), Memory()
    source = hard_knapsack(12, seed=1) if harm == "another instance" else toy
    solve(source, dataclasses.replace(Pipeline(), limits=Limits(nodes=9)), checkpoints=store)
    data = store.data
    store.data = {
        "cut short": data[:-9],
        "a flipped bit": data[:-9] + bytes([data[-9] ^ 1]) + data[-8:],
        "empty": b"",
        "another instance": data,
    }[harm]
    outcome = solve(toy, Pipeline(), checkpoints=store)
    assert outcome.objective == toy.verify(toy.best_solution())
    assert store.aside is not None
    assert "set aside" in outcome.warnings[0]


def test_the_solution_of_a_checkpoint_outlasts_a_change_in_the_reducers(monkeypatch):
    toy, store = hard_knapsack(12), Memory()
    earlier = solve(
        toy, Pipeline(limits=Limits(nodes=40), heuristics=(Knows(),)), checkpoints=store
    )
    assert (earlier.status, earlier.solution is not None) == ("node_limit", True)
    monkeypatch.setattr(
        "facetd.engine.attachments.checkpoints._fingerprint", lambda catalogue: "another"
    )
    outcome = solve(toy, Pipeline(limits=Limits(nodes=0)), checkpoints=store)
    assert "set aside" in outcome.warnings[0]
    assert outcome.objective == earlier.objective


@pytest.mark.parametrize("pushes", range(1, 8))
def test_a_failed_allocation_loses_no_node(pushes, monkeypatch):
    toy, store, push, left = hard_knapsack(12), Memory(), OpenNodes.push, [None] * pushes

    def failing(self, node):
        if not left:
            raise MemoryError
        left.pop()
        push(self, node)

    with monkeypatch.context() as patch:
        patch.setattr(OpenNodes, "push", failing)
        assert solve(toy, Pipeline(), checkpoints=store).status == "memory_limit"
    assert solve(toy, Pipeline(), checkpoints=store).objective == toy.verify(toy.best_solution())
