import numpy as np
import pytest

import facetd
from facetd.api import Point
from facetd_plugins.set_partitioning import branching as rules
from facetd_plugins.set_partitioning.cuts import Clique
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING
from tests.set_partitioning.fractional_points import SIZE, cases, context_of
from tests.set_partitioning.matrices import model_of

NO_HELP = ["heuristic=[]", "separators=[]"]
BRANCHERS = [getattr(rules, name)() for name in rules.__all__] + [rules.FollowOn(rank="duals")]


def within(child, vectors, model):
    sides = []
    if child.bounds is not None:
        sides.append((vectors[:, child.bounds.keys], child.bounds.lower, child.bounds.upper))
    for form, lower, upper in child.rows:
        sides.append((vectors @ form.coefficients(model, model.keys())[:, None], lower, upper))
    return np.hstack([(x > low - 1e-7) & (x < high + 1e-7) for x, low, high in sides]).all(axis=1)


@pytest.mark.parametrize("brancher", BRANCHERS, ids=lambda brancher: brancher.name)
@pytest.mark.slow
def test_children_keep_every_solution_and_exclude_the_point(brancher):
    proposed = 0
    for point, matrix, solutions in cases():
        model, values = point.model, point.values_of(np.arange(SIZE))[None]
        cliques = [Clique(np.flatnonzero(row)) for row in matrix[model.kinds != COVERING]]
        for branching in brancher.propose(point, context_of(point, cliques), 4):
            homes = sum(within(child, solutions, model) for child in branching.children)
            assert homes.min() >= 1
            assert not any(within(child, values, model)[0] for child in branching.children)
            proposed += 1
    assert proposed >= 50


@pytest.mark.parametrize(("highest", "key"), [(0.9, 1), (0.7, 2)])
def test_the_mixed_rule_goes_for_one_only_when_a_value_is_near_it(highest, key):
    model = model_of(np.eye(4), [5, 4, 9, 1], PACKING)
    point = Point(model, np.arange(4), np.array([highest, highest - 0.02, 0.5, 0.1]))
    assert rules.OneOrHalf().propose(point, context_of(point), 1)[0].variable[0] == key


@pytest.mark.parametrize(("name", "optimum"), [("nw41", 11307), ("nw32", 14877), ("nw36", 7314)])
@pytest.mark.parametrize(
    "overrides",
    [
        [],
        ["heuristic=[]"],
        [*NO_HELP, "branching.measure=fractionals", "branching.score=lowest_low"],
        [*NO_HELP, "branching=learning_follow_on"],
    ],
)
def test_the_thesis_strategy_finds_published_optima(shared_instances, name, optimum, overrides):
    path = shared_instances / "set-partitioning" / f"spp{name}.txt"
    result = facetd.solve(path, "set-partitioning-eso", overrides=overrides)
    assert (result.status, result.objective) == ("optimal", optimum)
