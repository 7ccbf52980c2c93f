"""The checks pass what is right, and name each planted fault."""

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
    InputError,
    LinearCut,
    Problem,
    Reducer,
    Reduction,
    Separator,
)
from facetd.registry import load_registry
from facetd.testing import CheckError, IdleWarning, check_component, check_model, small_instance
from facetd_plugins.graphs import edge_ends

REGISTRY = load_registry()
PROBLEMS = [
    entry.name
    for entry in REGISTRY.entries(Problem)
    if entry.component.__module__.startswith("facetd_plugins.")
]


def planted(kind, method, function, **attributes):
    members = {"name": "planted", "__module__": __name__, method: staticmethod(function)}
    return type("Planted", (kind,), members | attributes)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_model_agrees_with_itself(problem):
    assert check_model(problem, instances=2).findings >= 10


@pytest.mark.parametrize("problem", sorted(set(PROBLEMS) - {"assignment"}))
def test_small_instances_have_fractional_points(problem):
    brancher = REGISTRY.find(Brancher, "most_fractional").component
    assert check_component(brancher, problem, instances=2).findings


@pytest.mark.parametrize(
    ("kind", "name", "problem"),
    [
        (Separator, "subtour_mincut", "tsp"),
        (Separator, "blossom_exact", "tsp"),
        (Separator, "gomory", "mip"),
        (Brancher, "follow_on", "set-partitioning"),
        (Heuristic, "exact_cover", "set-partitioning"),
        (Reducer, "presolve", "mip"),
        (Reducer, "degree_implications", "tsp"),
    ],
)
def test_built_in_components_pass(kind, name, problem):
    component = REGISTRY.find(kind, name, problem).component
    assert check_component(component, problem, instances=8).findings


def test_a_cut_that_forgets_the_variables_outside_the_point_fails():
    def separate(point, context):
        at_city = point.keys[edge_ends(point.keys)[0] == 0]
        return [LinearCut(at_city, -1, -2)]

    with pytest.raises(CheckError) as failure:
        check_component(planted(Separator, "separate", separate), "tsp")
    assert failure.match(
        r"^separator 'planted' on small_instance\('tsp', 0\): the solution \{'tour"
    )
    assert failure.match(r"violates LinearCut\(\[.*\], \[-1.0, .*\], rhs=-2\) by [12]$")


class ByPosition(Cut):
    def coefficients(self, model, keys):
        return np.arange(len(keys)) == 0


class Stateful(Cut):
    def __init__(self):
        super().__init__([], 1)
        self.key = 0

    def coefficients(self, model, keys):
        return keys == self.key


def give_up(*arguments):
    raise InfeasibleError("too hard")


def leaving_a_gap(point, context, count):
    every_item = LinearCut(point.model.keys(), 1, 0)
    total = point.values.sum()
    return [Branching.on_hyperplane(every_item, np.floor(total) - 1, np.ceil(total))]


def standing_still(point, context, count):
    return [Branching((Decision(), Decision()))]


def packing_all(context):
    context.submit(np.ones(len(context.model.keys()), bool))


def without_the_first_half(context):
    kept = context.model.keys()[7:]
    return Reduction(context.model.with_columns(kept), lambda solution: kept[solution])


def lifting_to_nothing(context):
    return Reduction(context.model, lambda solution: solution[:0])


@pytest.mark.parametrize(
    ("kind", "method", "function", "problem", "message"),
    [
        (Separator, "separate", lambda *_: [ByPosition([], 1)], "knapsack", "the other keys"),
        (Separator, "separate", lambda *_: [Stateful()], "knapsack", "keeps state outside"),
        (Separator, "separate", lambda *_: [3], "knapsack", "must give cuts, not int"),
        (Separator, "separate", lambda *_: 1 / 0, "knapsack", "ZeroDivisionError"),
        (Separator, "separate", give_up, "knapsack", "but enumeration finds the solution"),
        (Brancher, "propose", leaving_a_gap, "knapsack", "'items'.* is in no child of"),
        (Brancher, "propose", standing_still, "knapsack", "keeps the LP point"),
        (Heuristic, "start", packing_all, "knapsack", "weigh more than the capacity"),
        (Heuristic, "exploit", lambda *_: np.arange(7), "tsp", "`verify` refuses array"),
        (Heuristic, "exploit", give_up, "tsp", "overlooks the solution"),
        (Reducer, "reduce", without_the_first_half, "set-packing", "no equal of the solution"),
        (Reducer, "reduce", lifting_to_nothing, "set-packing", "`lift` takes"),
        (Reducer, "reduce", lifting_to_nothing, "set-covering", "`lift` spoils"),
        (Reducer, "tighten", lambda *_: Bounds.of(0, upper=0), "knapsack", "cut off the solution"),
        (Reducer, "tighten", lambda *_: Bounds.of(99, upper=0), "knapsack", "the key 99"),
        (Reducer, "tighten", give_up, "knapsack", "overlooks the solution"),
    ],
)
def test_a_faulty_component_fails(kind, method, function, problem, message):
    with pytest.raises(CheckError, match=message):
        check_component(planted(kind, method, function), problem)


def test_a_component_that_never_acts_is_a_warning():
    idle = planted(Separator, "separate", lambda *_: [LinearCut([0], 1, 1)], problems=("knapsack",))
    with pytest.warns(IdleWarning, match="'planted' gave nothing to check on 2 instances"):
        assert check_component(idle, instances=2).findings == 0


def test_a_strategy_leads_to_other_points():
    def rounds(**options):
        rows = []
        spy = planted(Separator, "separate", lambda _, context: rows.extend(context.lp.cuts()))
        with pytest.warns(IdleWarning):
            check_component(spy, instances=[small_instance("mip")], **options)
        return len(rows)

    assert rounds() == 0 < rounds(strategy={"problem": "mip", "separators": ["gomory"]})


def test_a_check_needs_a_problem_and_a_component():
    with pytest.raises(InputError, match="no problem to take instances from"):
        check_component(planted(Separator, "separate", give_up))
    with pytest.raises(InputError, match="is no separator"):
        check_component(REGISTRY.find(Problem, "tsp").component)


def halved(batches):
    return [batch[::2] for batch in batches]


@pytest.mark.parametrize(
    ("problem", "method", "fault", "message"),
    [
        ("tsp", "enforce", lambda right, point: [], "but `verify` refuses it"),
        ("tsp", "enforce", lambda right, point: [LinearCut([1], 1, 1)], "satisfies"),
        (
            "knapsack",
            "enforce",
            lambda right, point: [LinearCut([0], 1, 0)] * (0 in point.keys),
            "`enforce` gave .* against the solution",
        ),
        ("tsp", "verify", lambda right, tour: right(tour) + 1, "where the costs give"),
        ("tsp", "encode", lambda right, tour: right(np.sort(tour)), "which `encode` takes to"),
        ("tsp", "interpret", lambda right, text: np.arange(8), "`interpret` does not"),
        ("tsp", "quick_bound", lambda right: 1e6, "`quick_bound` gives"),
        ("tsp", "evident_solution", lambda right: np.arange(8), "`evident_solution` is worse"),
        ("tsp", "evident_solution", give_up, "`evident_solution` overlooks"),
        (
            "tsp",
            "screen",
            lambda right, duals, below: (halved if duals.cost_factor else list)(
                right(duals, below)
            ),
            "`screen` misses the key",
        ),
        ("tsp", "screen", lambda right, *given: [*right(*given)] * 2, "twice"),
        ("knapsack", "keys", lambda right: right()[::-1], "`keys` must increase"),
        ("knapsack", "row_bounds", lambda right: (right()[0], right()[1] / 2), "base row 0 cuts"),
    ],
)
def test_a_faulty_model_fails(problem, method, fault, message):
    model = small_instance(problem)
    right = getattr(model, method)
    faulty = {method: lambda self, *arguments: fault(right, *arguments)}
    model.__class__ = type("Faulty", (type(model),), faulty)
    with pytest.raises(CheckError, match=rf"^the model of instances\[0\]: .*{message}"):
        check_model(instances=[model])


def test_a_wrong_granularity_fails():
    model = small_instance("tsp")
    model.granularity = 7.0
    with pytest.raises(CheckError, match="granularity 7"):
        check_model(instances=[model])
