"""Each problem's sketch: selections give valid cuts or none, and names find their variables."""

import contextlib
import itertools

import numpy as np
import pytest

import facetd
from facetd.api import Point
from facetd.testing import small_instance
from facetd.testing.enumeration import Space
from tests.engine.manual_cuts.people import COMB, PRISM, ring, solve, trying

TRIANGLE = [[0, 1, 2]]
AWKWARD = ["a,b", "a", "b,a", "(c", "<i>", 'd"']


def graph(problem, **options):
    return facetd.model(problem, weights=np.where(PRISM == 1, 5, PRISM), **options)


def with_tools(problem):
    if problem == "2-matching":
        return graph("matching", degrees=2)
    if problem == "max-clique":  # The model itself reduces a plainer graph to its best clique.
        return facetd.model(problem, np.triu(np.random.default_rng(25).random((20, 20)) < 0.6, 1))
    return small_instance(problem)


@pytest.mark.parametrize(
    "problem",
    [
        *("tsp", "atsp", "matching", "2-matching", "max-weight-matching", "max-cut"),
        *("set-partitioning", "set-packing", "set-covering", "max-clique"),
    ],
)
def test_no_selection_cuts_off_a_solution(problem):
    rng, space = np.random.default_rng(1), Space(with_tools(problem))
    sketch = space.model.sketch(Point(space.model, space.keys, rng.random(len(space.keys))))
    for tool in sketch.tools:
        cuts = set()
        for _ in range(150):
            nodes = rng.permutation(len(sketch.labels)).astype(np.int32)
            sets = [nodes[: rng.integers(1, 8)]]
            sets += [nodes[[tooth, -1 - tooth]] for tooth in range(3 * tool.repeats)]
            with contextlib.suppress(ValueError):
                cuts.add(tool.build(sets))
        assert cuts
        assert all(space.best(space.violating(cut)) is None for cut in cuts)


@pytest.mark.parametrize(
    ("model", "answer", "optimum"),
    [
        (lambda: graph("matching"), {"tool": "Odd set", "sets": TRIANGLE}, 9),
        (
            lambda: facetd.model("matching", weights=PRISM, degrees=2),
            {"tool": "Odd set", "sets": TRIANGLE},
            10,
        ),
        (lambda: ring(3), {"tool": "Clique", "sets": TRIANGLE}, 1),
        (lambda: ring(5), {"tool": "Odd hole", "sets": [[0, 2, 4, 1, 3]]}, 2),
        (lambda: ring(5, "set-covering"), {"tool": "Odd hole", "sets": [[0, 2, 4, 1, 3]]}, 3),
        (lambda: facetd.model("tsp", distances=PRISM, labels=AWKWARD), COMB, 10),
    ],
)
def test_the_textbook_cut_is_violated_and_added(model, answer, optimum):
    person = trying(answer)
    result = solve(model(), person)
    assert person.verdicts[0].closed
    assert (result.objective, result.warnings, result.counters["cuts_by_hand"]) == (optimum, [], 1)


def test_a_cycle_takes_the_nearest_odd_set():
    model = facetd.model("max-cut", edges=list(itertools.combinations(range(4), 2)))
    point = Point(model, model.keys(), np.array([0.9, 0.5, 0.1, 0.5, 0.2, 0.1]))
    (tool,) = model.sketch(point).tools
    cut = tool.build([np.array([0, 1, 3])])
    assert cut.violation(model, point.keys, point.values) == pytest.approx(0.6)


@pytest.mark.parametrize("problem", ["tsp", "atsp", "matching", "max-cut"])
def test_names_lead_back_to_their_edges(problem):
    data = {"distances" if "tsp" in problem else "weights": PRISM}
    space = Space(facetd.model(problem, labels=[*AWKWARD[1:], 7], **data))
    sketch = space.model.sketch(Point(space.model, space.keys, np.full(len(space.keys), 0.5)))
    keys = sketch.edge_keys.tolist()
    assert [sketch.key_of(sketch.name_of(key)) for key in keys] == keys
    assert [sketch.key_of(name) for name in ("x(a,a)", "x(a,z)", "y(a,7)")] == [None] * 3


@pytest.mark.parametrize("problem", ["mip", "knapsack", "linear-ordering", "assignment"])
def test_other_problems_name_their_variables(problem):
    model = small_instance(problem)
    keys = model.keys()
    sketch = model.sketch(Point(model, keys, np.full(len(keys), 0.5)))
    assert len({sketch.name_of(key) for key in keys.tolist()}) == len(keys)
