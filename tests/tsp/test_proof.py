import math

import numpy as np
import pytest

from facetd.api import ProofError
from facetd_plugins.graphs.proof import edges
from facetd_plugins.tsp.cuts import Comb, SetCut, Subtour
from facetd_plugins.tsp.multicomb import Multicomb
from facetd_plugins.tsp.problem import Tsp
from facetd_plugins.tsp.proof.cuts import CombCheck, MulticombCheck, SubtourCheck
from facetd_plugins.tsp.proof.instance import ExactTsp
from tests.graphs.proof.agreement import (
    all_keys,
    assert_mutants_are_refused_or_valid,
    assert_same_program,
    assert_same_rows,
    points_of,
)
from tests.tsp.tours import all_tours


def scattered(size, **options):
    return Tsp().build(np.random.default_rng(size).random((size, 2)), **options)


def random_cuts(family, size, rng):
    cuts = []
    while len(cuts) < 25:
        order = rng.permutation(size)
        teeth = np.append([1, 1, 2, 2, 3, 3], rng.choice([0, 1, 1, 1, 2], size - 6))
        try:
            if family is Subtour:
                cuts.append(Subtour(size, order[: rng.integers(1, size)]))
            elif family is Comb:
                cuts += Comb.many((2 * teeth + rng.integers(2, size=size))[None, order])
            else:
                places = 16 * teeth + rng.integers(4, size=size)
                cuts.append(Multicomb(places[order], np.append(0, rng.choice([1, 3, 3], 3))))
        except ValueError:
            continue
    return cuts


FAMILIES = [(Subtour, SubtourCheck), (Comb, CombCheck), (Multicomb, MulticombCheck)]


@pytest.mark.parametrize(("family", "check"), FAMILIES)
def test_cuts_have_the_solvers_rows(family, check, monkeypatch):
    monkeypatch.setattr(edges, "_CELLS", 200)
    rng, model = np.random.default_rng(1), scattered(24)
    assert_same_rows(check(ExactTsp(model)), model, random_cuts(family, 24, rng), rng)


@pytest.mark.parametrize(("family", "check"), FAMILIES)
def test_no_damaged_witness_cuts_off_a_tour(family, check):
    rng, model = np.random.default_rng(2), scattered(8)
    instance = ExactTsp(model)
    points = points_of(model, all_tours(8), all_keys(instance))
    assert_mutants_are_refused_or_valid(check(instance), random_cuts(family, 8, rng), points, rng)


@pytest.mark.parametrize(
    ("teeth", "complaint"),
    [
        ([[0, 5], [1, 6], [2, 7], [3, 8]], "even number"),
        ([[0, 5], [1, 6], [2, 6]], "overlap"),
        ([[0, 5], [1, 6], [2, 3]], "not cut"),
    ],
)
def test_false_combs_are_refused(teeth, complaint):
    sets = [[0, 1, 2, 3], *teeth]
    data = np.concatenate([[len(sets)], list(map(len, sets)), *sets])
    with pytest.raises(ProofError, match=complaint):
        CombCheck(ExactTsp(scattered(10))).validate(data, -10)


def test_only_odd_crossings_may_be_skipped():
    check, data = SubtourCheck(ExactTsp(scattered(6))), SetCut(6, [[1, 2]], 2).data
    assert check.has_gap(data, -4, -2)
    for limits in [(-5, -3), (-6, -2), (-4.5, -2.5), (-4, -1.9), (-math.inf, 0), (-4, math.nan)]:
        assert not check.has_gap(data, *limits)


def test_the_program_and_the_value_are_the_models():
    model = scattered(7, fixed_edges=[(0, 1)])
    instance = ExactTsp(model)
    assert_same_program(instance, model)
    length = instance.value({"tour": [1, 2, 3, 4, 5, 6, 7]})
    assert float(length) == pytest.approx(model.verify(np.arange(7)))
    for tour in ([1, 3, 2, 4, 5, 6, 7], [1, 2, 3], [1, 2, 3, 4, 5, 6, 6], [1, 2, 3, 4, 5, 6, 8]):
        with pytest.raises(ProofError):
            instance.value({"tour": tour})


@pytest.mark.parametrize(
    ("fixed", "bound"),
    [
        ([(0, 1), (0, 2), (0, 3)], math.inf),
        ([(0, 1), (1, 2), (0, 2)], math.inf),
        ([(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)], math.inf),
        ([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (0, 5)], None),
        ([(0, 1), (2, 3), (1, 2)], None),
    ],
)
def test_fixed_edges_that_no_tour_has(fixed, bound):
    assert ExactTsp(scattered(6, fixed_edges=fixed)).evident_bound() == bound


def test_potentials_give_the_bound_of_held_and_karp():
    model, rng = scattered(7), np.random.default_rng(3)
    instance, optimum = ExactTsp(model), min(map(model.verify, all_tours(7)))
    for _ in range(10):
        potentials = rng.normal(0, 0.1, 7)
        bound = instance.dual_bound(instance.dual_arrays(potentials))
        assert model.dual_bound(potentials) <= bound <= optimum + 1e-15
    with pytest.raises(ProofError):
        instance.dual_bound({"potentials": np.full(7, np.nan)})
