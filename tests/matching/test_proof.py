import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pytest

from facetd.api import ProofError
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.matching.blossom.matcher import Matcher
from facetd_plugins.matching.cuts import Blossom
from facetd_plugins.matching.instance import Instance
from facetd_plugins.matching.model import MatchingModel
from facetd_plugins.matching.problems import Matching, MaxWeightMatching
from facetd_plugins.matching.proof.cuts import BlossomCheck
from facetd_plugins.matching.proof.instance import ExactMatching
from tests.graphs.proof.agreement import (
    all_keys,
    assert_mutants_are_refused_or_valid,
    assert_same_program,
    assert_same_rows,
)


def test_blossoms_have_the_solvers_rows_and_no_damaged_one_cuts_off_a_solution():
    rng = np.random.default_rng(0)
    model = MaxWeightMatching().build(rng.random((5, 2)), degrees=[1, 2, 2, 1, 3])
    instance, cuts = ExactMatching(model), []
    for size in [1, 2, 3, 4] * 5:
        order = rng.permutation(5)
        leaving = edge_keys(*np.array(list(product(order[:size], order[size:]))).T)
        teeth = rng.permutation(leaving)[: rng.integers(4)]
        cuts.append(Blossom.of(model.degrees, order[:size], teeth))
    assert_same_rows(BlossomCheck(instance), model, cuts, rng)
    points = np.array(list(product([0, 1], repeat=10)))
    incidence = model.columns(all_keys(instance)).to_dense(5)
    points = points[(points @ incidence <= model.degrees).all(axis=1)]
    assert_mutants_are_refused_or_valid(BlossomCheck(instance), cuts, points, rng)


@pytest.mark.parametrize("problem", [Matching, MaxWeightMatching])
def test_the_program_and_the_value_are_the_models(problem):
    edges = [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)]
    side = [0.1, 0.2, 0.3, 0.1, 0.0], None, 0.3
    model = problem().build(edges=edges, weights=[1.5, 2, 3, 4, 5], constraints=[side])
    instance = ExactMatching(model)
    assert_same_program(instance, model)
    assert instance.value({"pairs": [[2, 1], [3, 4]]}) == Fraction(7, 2)
    for pairs in ([[1, 3], [2, 4]], [[1, 4], [2, 3]], [[1, 2], [2, 3]], [[1, 2], [1, 2]]):
        with pytest.raises(ProofError):
            instance.value({"pairs": pairs})


def test_instances_that_evidently_have_no_solution():
    assert ExactMatching(Matching().build(np.eye(3))).evident_bound() == math.inf
    assert ExactMatching(Matching().build(np.eye(2), degrees=2)).evident_bound() == math.inf
    assert ExactMatching(MaxWeightMatching().build(np.eye(3))).evident_bound() is None
    assert ExactMatching(MaxWeightMatching().build(np.eye(3), degrees=0)).evident_bound() == 0


def solved(problem, kind, rng):
    points = rng.integers(0, 300, (8, 1, 2)) + rng.integers(0, 30, (8, 3, 2))
    model = MatchingModel(problem, Instance(coordinate_metric(kind, points.reshape(-1, 2) / 4)))
    instance, matcher = ExactMatching(model), Matcher(24, model.sign * 64, model.is_perfect)
    keys = all_keys(instance)
    matcher.extend(keys, model.weights_of(keys), lambda: False)
    return model, instance, instance.dual_arrays(matcher.certificate())


def is_feasible(model, arrays):
    """The definition, edge by edge."""
    parents, duals, y = (arrays[name] for name in ("parents", "blossom_duals", "potentials"))

    def around(node):
        return set() if parents[node] < 0 else {parents[node]} | around(parents[node])

    pairs = list(combinations(range(model.size), 2))
    costs = np.floor(64 * model.sign * model.weights_of(edge_keys(*np.transpose(pairs))))
    return (model.is_perfect or y.max() <= 0) and all(
        cost >= y[u] + y[v] - 2 * sum(duals[b - model.size] for b in around(u) & around(v))
        for (u, v), cost in zip(pairs, costs, strict=True)
    )


@pytest.mark.parametrize("problem", ["matching", "max-weight-matching"])
@pytest.mark.parametrize("kind", ["EUC_2D", "ATT", "MAX_2D", "EUCLIDEAN", "GEO"])
def test_changed_duals_pass_only_if_they_are_feasible(problem, kind):
    rng = np.random.default_rng(1)
    model, instance, arrays = solved(problem, kind, rng)
    assert is_feasible(model, arrays)
    optimum, verdicts = instance.dual_bound(arrays), set()
    for _ in range(40):
        changed = {name: array.copy() for name, array in arrays.items()}
        changed["potentials"][rng.integers(24)] += rng.choice([-500, -1, 1, 500])
        duals = changed["blossom_duals"]
        duals[:] = np.maximum(duals - (rng.random(len(duals)) < 0.1), 0)
        verdicts.add(feasible := bool(is_feasible(model, changed)))
        if feasible:
            # The matcher rounds each of the 12 costs down to an even number of 64ths.
            assert model.sign * (instance.dual_bound(changed) - optimum) <= 12 / 64
        else:
            with pytest.raises(ProofError):
                instance.dual_bound(changed)
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    ("name", "value"),
    [("parents", 0), ("parents", 999), ("blossom_duals", -1), ("potentials", 2**62)],
)
def test_malformed_duals_are_refused(name, value):
    _, instance, arrays = solved("matching", "EUC_2D", np.random.default_rng(1))
    arrays[name][0] = value
    with pytest.raises(ProofError):
        instance.dual_bound(arrays)
