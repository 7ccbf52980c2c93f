"""What a wrong plugin can and cannot do to a run."""

import itertools

import numpy as np
import pytest

from facetd.api import (
    Bounds,
    Brancher,
    Branching,
    Cut,
    Decision,
    Heuristic,
    InfeasibleError,
    LinearCut,
    Reducer,
    Reduction,
    Separator,
)
from facetd.engine.outcome import ComponentError
from facetd.engine.pipeline import Pipeline
from facetd.engine.solving import solve
from tests.engine.toy import Toy, hard_knapsack

TOY = hard_knapsack(12)
BEST = TOY.best_solution()
OPTIMUM = TOY.verify(BEST)
USED = int(np.flatnonzero(BEST)[0])


def with_separator(separate, **others):
    kind = type(
        "Mine", (Separator,), {"name": "mine", "separate": separate, "__module__": __name__}
    )
    return Pipeline(separators=((kind(),),), **others)


class Knows(Heuristic):
    name = "knows"

    def start(self, context):
        return BEST


@pytest.mark.slow
def test_the_same_cut_for_ever_gives_one_warning():
    cut = LinearCut(np.arange(12), 1, TOY.solutions().sum(axis=1).max())
    outcome = solve(TOY, with_separator(lambda *_: itertools.repeat(cut)))
    assert (outcome.status, outcome.objective) == ("optimal", OPTIMUM)
    assert outcome.warnings == [
        "separator 'mine' gave cuts that are not violated; they are ignored"
    ]


def test_an_infeasible_solution_is_refused_by_name():
    class Greedy(Heuristic):
        name = "takes_all"

        def exploit(self, point, context):
            return np.ones(12)

    outcome = solve(TOY, Pipeline(heuristics=(Greedy(),)))
    assert outcome.objective == OPTIMUM
    assert outcome.warnings == [
        "heuristic 'takes_all' gave a solution that was refused: a row is violated"
    ]


class Broken(Cut):
    def coefficients(self, model, keys):
        raise KeyError("oops")


@pytest.mark.parametrize(
    ("separate", "message"),
    [
        (lambda *_: 1 / 0, "separator 'mine' failed: ZeroDivisionError"),
        (lambda *_: [3], "separator 'mine' failed: TypeError: it must give cuts, not int"),
        (lambda *_: [LinearCut([0], 1, np.nan)], "separator 'mine' gave a cut with a number"),
        (lambda *_: [Broken([1], 0)], "cut family 'Broken' failed: KeyError"),
    ],
)
def test_a_failure_names_its_component(separate, message):
    with pytest.raises(ComponentError, match=message):
        solve(TOY, with_separator(separate))


def test_a_cut_that_the_incumbent_violates_is_caught():
    pipeline = with_separator(lambda *_: [LinearCut(np.arange(12), 1, 2)], heuristics=(Knows(),))
    with pytest.raises(ComponentError, match="separator 'mine' gave an invalid cut"):
        solve(TOY, pipeline)


def test_a_brancher_that_makes_no_progress_is_replaced():
    class Stuck(Brancher):
        name = "stuck"

        def propose(self, point, context, count):
            return [Branching((Decision(), Decision()))]

    outcome = solve(TOY, Pipeline(brancher=Stuck()))
    assert outcome.objective == OPTIMUM
    assert "brancher 'stuck'" in outcome.warnings[0]


def test_a_brancher_may_give_one_limit_for_all_keys_and_reuse_its_arrays():
    keys = np.zeros(2, np.int64)

    class Thrifty(Brancher):
        name = "thrifty"

        def propose(self, point, context, count):
            keys[:] = point.keys[point.fractional()][0]
            sides = [Bounds(keys, np.full(1, side), np.full(1, side)) for side in (0.0, 1.0)]
            return [Branching(tuple(map(Decision, sides)))]

    outcome = solve(TOY, Pipeline(brancher=Thrifty()))
    assert (outcome.status, outcome.objective, outcome.warnings) == ("optimal", OPTIMUM, [])


def test_writing_into_the_domain_changes_no_bound():
    class Scribbles(Heuristic):
        name = "scribbles"

        def exploit(self, point, context):
            context.lp.domain().upper[USED] = 0

    assert solve(TOY, Pipeline(heuristics=(Scribbles(),))).objective == OPTIMUM


class Bars(Reducer):
    name = "bars"

    def tighten(self, domain, context):
        return Bounds.of(USED, upper=0)


class Loses(Reducer):
    name = "loses"

    def reduce(self, context):
        return Reduction(context.model, lambda solution: solution, lambda solution: None)


class Skips(Brancher):
    name = "skips"

    def propose(self, point, context, count):
        child = Decision(Bounds.of(np.arange(12), upper=0))
        return [Branching((child, child))]


@pytest.mark.parametrize(
    ("pipeline", "culprit"),
    [
        (
            with_separator(lambda *_: [LinearCut([USED], 1, 0)], heuristics=(Knows(),)),
            "separator 'mine'",
        ),
        (Pipeline(reducers=(Bars(),)), "reducer 'bars'"),
        (Pipeline(reducers=(Loses(),)), "reducer 'loses'"),
        (Pipeline(brancher=Skips()), "brancher 'skips'"),
    ],
)
def test_debug_mode_names_the_component_that_cuts_off_the_optimum(pipeline, culprit):
    with pytest.raises(ComponentError, match=f"{culprit} cut off the known solution"):
        solve(TOY, pipeline, known_solution=BEST)


def test_a_branchers_claim_of_infeasibility_closes_only_its_node():
    closed = []

    class Closes(Brancher):
        name = "closes"

        def propose(self, point, context, count):
            keys, lower, upper, _ = context.lp.domain()
            if ((BEST[keys] < lower) | (BEST[keys] > upper)).any():
                closed.append(point.depth)
                raise InfeasibleError("the optimum is elsewhere")
            return []

    objective = solve(TOY, Pipeline(brancher=Closes())).objective
    assert closed
    assert objective == OPTIMUM


def test_a_reduced_model_whose_solutions_are_refused_proves_nothing():
    original = Toy([-1, -1], [[1, 1]], [0], [1])

    class Loosens(Reducer):
        name = "loosens"

        def reduce(self, context):
            return Reduction(Toy([-1, -1], [[1, 1]], [2], [2]), lambda solution: solution)

    with pytest.raises(ComponentError, match="a solution that the original refuses"):
        solve(original, Pipeline(reducers=(Loosens(),)))
