from types import SimpleNamespace

import numpy as np
import pytest

from facetd.api import Point
from facetd_plugins.generic import selectors, variable_rules
from facetd_plugins.generic.strong import Strong
from tests.engine.toy import Toy

TOY = Toy([1, 5, 9, 3, 2, 99], np.zeros((0, 6)), [], [])
POINT = Point(TOY, np.arange(6), np.array([0.5, 0.6, 0.1, 0.95, 0.2, 1.0]), objective=10.0)


@pytest.mark.parametrize(
    ("rule", "incumbent", "key"),
    [
        (variable_rules.CloseToHalf, None, 1),
        (variable_rules.MostFractional, None, 0),
        (variable_rules.MostExpensive, None, 2),
        (variable_rules.InIncumbent, np.array([0, 0, 0, 1, 1, 1.0]), 3),
        (variable_rules.InIncumbent, np.array([0, 0, 0, 0, 0, 1.0]), 1),
        (variable_rules.CloseToOne, None, 3),
    ],
)
def test_each_rule_picks_the_papers_variable(rule, incumbent, key):
    context = SimpleNamespace(model=TOY, incumbent=incumbent)
    assert rule().propose(POINT, context, 1)[0].variable[0] == key


@pytest.mark.parametrize(("score", "key"), [("weakest", 0), ("product", 1)])
def test_strong_branching_scores(score, key):
    values = {0: (12.0, 12.0), 1: (11.0, 19.0)}
    lp = SimpleNamespace(probe=lambda branching, _: values.get(branching.variable[0], (10.0, 10.0)))
    context = SimpleNamespace(model=TOY, lp=lp, cutoff=20.0, should_stop=lambda: False)
    best = Strong(score=score).propose(POINT, context, 1)[0]
    assert (best.variable[0], best.estimates) == (key, values[key])


@pytest.mark.parametrize(
    ("selector", "first"),
    [(selectors.BestFirst, 2), (selectors.DepthFirst, 3), (selectors.BreadthFirst, 1)],
)
def test_node_orders(selector, first):
    nodes = [
        SimpleNamespace(number=number, depth=number, bound=bound, estimate=bound)
        for number, bound in [(1, 5.0), (2, 4.0), (3, 6.0)]
    ]
    assert min(nodes, key=selector().priority).number == first
