"""The coordinator and its helpers in one process, with delays and losses."""

import itertools
import pickle
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from facetd.api import Separator
from facetd.engine.attachments.sharing import coordinator
from facetd.engine.attachments.sharing.helper import Helper
from facetd.engine.outcome import ComponentError
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.solving import solve
from tests.engine.test_search import random_pipeline
from tests.engine.toy import hard_knapsack


class FlakyPool:
    def __init__(self, pipeline, rng, size=2, losses=0.0):
        self.pipeline, self.rng, self.losses = pipeline, rng, losses
        self.names = itertools.count()
        self.helpers = {next(self.names): (Helper(pipeline), []) for _ in range(size)}

    def members(self):
        return list(self.helpers)

    def send(self, member, task):
        self.helpers[member][1].append(pickle.loads(pickle.dumps(task)))

    def receive(self, timeout):
        replies = []
        for name, (helper, tasks) in list(self.helpers.items()):
            if self.rng.random() < self.losses:
                del self.helpers[name]
                self.helpers[next(self.names)] = Helper(self.pipeline), []
                replies.append((name, None))
            elif tasks and self.rng.random() < 0.5:
                replies.append((name, helper.work(tasks.pop(0))))
        return replies


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    monkeypatch.setattr(coordinator, "_PATIENCE_SECONDS", 0.0)
    monkeypatch.setattr(coordinator, "_POLL_SECONDS", 0.0)
    monkeypatch.setattr(coordinator, "_SHORTEST_SLICE", 0.003)


@pytest.mark.parametrize("losses", [0.0, 0.05])
@pytest.mark.slow
def test_shared_searches_agree_with_brute_force(losses):
    subtrees = lost = 0
    for seed in range(10):
        rng = np.random.default_rng(seed)
        toy = hard_knapsack(11, seed)
        toy.listed = seed % 2 == 0
        pipeline = random_pipeline(rng, toy.listed)
        outcome = solve(toy, pipeline, helpers=FlakyPool(pipeline, rng, losses=losses))
        assert (outcome.status, outcome.objective) == ("optimal", toy.verify(toy.best_solution()))
        subtrees += outcome.counters.get("subtrees", 0)
        lost += outcome.counters.get("lost_workers", 0)
    assert subtrees > 20
    assert (lost > 0) == (losses > 0)


@pytest.mark.slow
def test_the_bound_at_a_limit_allows_for_lent_nodes():
    toy = hard_knapsack(14)
    optimum = toy.verify(toy.best_solution())
    for nodes in range(2, 60, 4):
        pipeline = Pipeline(limits=Limits(nodes=nodes))
        outcome = solve(toy, pipeline, helpers=FlakyPool(pipeline, np.random.default_rng(nodes)))
        assert outcome.status == "node_limit"
        assert outcome.bound >= optimum


def test_a_failure_in_a_helper_names_its_component():
    class Fails(Separator):
        name = "fails"

        def separate(self, point, context):
            raise KeyError

    helpers = FlakyPool(Pipeline(separators=((Fails(),),)), np.random.default_rng(0))
    with pytest.raises(ComponentError, match="separator 'fails' failed"):
        solve(hard_knapsack(14), Pipeline(), helpers=helpers)


class Visits:
    tallies = ("count",)

    def __init__(self, model):
        self.count = np.zeros((1, 1))


@pytest.mark.slow
def test_tallies_add_up_over_all_workers(monkeypatch):
    monkeypatch.setitem(sys.modules, __name__, SimpleNamespace(Visits=Visits))
    visits, totals, contexts = itertools.count(), [], []

    class Counts(Separator):
        name = "counts"

        def separate(self, point, context):
            next(visits)
            contexts.append(context)
            context.derived(Visits).count += 1
            if context is contexts[0]:
                totals.append(context.derived(Visits).count)
            return ()

    pipeline = Pipeline(separators=((Counts(),),))
    helpers = FlakyPool(pipeline, np.random.default_rng(0))
    assert solve(hard_knapsack(14), pipeline, helpers=helpers).counters["subtrees"] > 0
    assert len(totals) < totals[0].item() == next(visits)
