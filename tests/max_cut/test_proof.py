from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from facetd.api import Point
from facetd_plugins.max_cut.cuts import CycleCut
from facetd_plugins.max_cut.problem import MaxCut
from facetd_plugins.max_cut.proof import CycleCheck, ExactMaxCut
from facetd_plugins.max_cut.separators import Triangles
from tests.graphs.proof.agreement import (
    assert_mutants_are_refused_or_valid,
    assert_same_program,
    assert_same_rows,
    points_of,
)

SHORES = np.array(list(product([False, True], repeat=6)))


@pytest.mark.parametrize("unit", [1, 0.5, 6, 0.1])
def test_every_cut_has_the_models_value_and_is_on_the_grid(unit):
    model = MaxCut().build(np.triu(np.random.default_rng(0).choice([-1, 0, 1, 3], (6, 6))) * unit)
    instance = ExactMaxCut(model)
    assert_same_program(instance, model)
    for sides in SHORES:
        value = instance.value(model.describe(sides))
        assert float(value) == model.verify(sides)
        assert unit == 0.1 or value % instance.granularity == 0


def test_cycles_have_the_solvers_rows_and_no_damaged_one_cuts_off_a_solution():
    rng, model = np.random.default_rng(0), MaxCut().build(np.triu(np.ones((6, 6)), 1))
    edges = np.zeros((6, 6), np.int32)
    edges[model.graph.tails, model.graph.heads] = np.arange(15)
    cuts = []
    for length in [3, 4, 5, 6] * 5:
        nodes, marks = rng.permutation(6)[:length], rng.integers(2, size=length)
        marks[0] ^= 1 - marks.sum() % 2
        literals = 2 * (edges + edges.T)[nodes, np.roll(nodes, 1)] + marks
        cuts.append(CycleCut(np.sort(literals), marks.sum() - 1))
    check = CycleCheck(ExactMaxCut(model))
    assert_same_rows(check, model, cuts, rng)
    assert_mutants_are_refused_or_valid(check, cuts, points_of(model, SHORES, model.keys()), rng)


def test_a_proof_run_prefers_heavy_triangles():
    edges = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)]
    model = MaxCut().build([1, 1, 1, 9, 9, 9], edges=edges)
    point = Point(model, model.keys(), np.repeat([1.0, 0.8], 3))
    context = SimpleNamespace(rng=np.random.default_rng(0), should_stop=lambda: False)
    for separator, literals in [
        (Triangles(max_cuts=1), [1, 3, 5]),
        (Triangles(max_cuts=1).provable(), [7, 9, 11]),
    ]:
        assert [cut.data.tolist() for cut in separator.separate(point, context)] == [literals]
