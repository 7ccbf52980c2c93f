from collections import Counter

import numpy as np
import pytest

import facetd
from facetd_plugins.generic.cuts.cliques import Cliques
from facetd_plugins.generic.cuts.covers import LiftedCovers
from facetd_plugins.generic.cuts.families import CoverCut
from facetd_plugins.generic.cuts.proof import ConflictCliqueCheck, CoverCheck, ZeroHalfCheck
from facetd_plugins.generic.cuts.zero_half import ZeroHalf
from facetd_plugins.mip.proof import ExactProgram
from tests.generic.cuts.test_separators import bare, extreme_points, random_program, record
from tests.generic.proving import accepts, vectors

CHECKS = {LiftedCovers: CoverCheck, Cliques: ConflictCliqueCheck, ZeroHalf: ZeroHalfCheck}


def mutated(data, rng):
    data = data.copy()
    pair = 2 * rng.integers(len(data) // 2)
    if rng.random() < 0.5:
        data[pair] += rng.choice([-1, 1])
    else:
        data.view(float)[pair + 1] += rng.choice([-2, -1, 0.5, 1])
    return data


@pytest.mark.parametrize("separator", CHECKS)
@pytest.mark.slow
def test_real_cuts_pass_and_no_invalid_mutant_does(monkeypatch, separator):
    calls, rng, seen = record(monkeypatch, separator), np.random.default_rng(2), Counter()
    for trial in range(30):
        program = random_program(rng, "binary")
        if trial % 3 == 0:
            for name in ("matrix", "row_lower", "row_upper"):
                program[name] = program[name] / 10
        model = facetd.model("mip", **program)
        facetd.solve(model, proof=True, overrides=bare(separator.name))
        check = CHECKS[separator](ExactProgram(model))
        points = extreme_points(program, program["lower"], program["upper"])
        for cut in [cut for cuts, *_ in calls for cut in cuts][:10]:
            assert accepts(check, cut.data, cut.rhs)
            line = check.matrix([cut.data], model.keys()).to_dense(10)[0]
            assert line.tolist() == cut.coefficients(model, model.keys()).tolist()
            assert not accepts(check, cut.data, (points @ line).max() - 1)
            seen["real"] += 1
            for data in (mutated(cut.data, rng) for _ in range(10)):
                if accepts(check, data, cut.rhs):
                    line = check.matrix([data], model.keys()).to_dense(10)[0]
                    assert (points @ line).max() <= cut.rhs
                else:
                    seen["refused"] += 1
        calls.clear()
    assert seen["real"] > 10
    assert seen["refused"] > 50


@pytest.mark.parametrize("unit", [1, 0.25, 2.0**30])
def test_the_check_of_covers_is_exact(unit):
    rng, points = np.random.default_rng(0), vectors(7)
    for _ in range(40):
        row, cut, sign = rng.integers(-9, 10, 7), rng.integers(-3, 4, 7), rng.choice([-1, 1])
        limit = {"row_upper" if sign > 0 else "row_lower": sign * 3 * unit}
        model = facetd.model("mip", cut, [row * unit], upper=1, **limit)
        most = (points @ cut)[sign * points @ row <= 3].max()
        witness = np.array([0]), np.array([float(sign)])
        data = CoverCut.of(np.flatnonzero(cut), cut[cut != 0] * 1.0, most, witness).data
        check = CoverCheck(ExactProgram(model))
        assert accepts(check, data, most)
        assert not accepts(check, data, most - 1)


@pytest.mark.parametrize("check", CHECKS.values())
def test_malformed_witnesses_are_refused(check):
    model = facetd.model("mip", [1, 1], [[2, 2]], row_upper=3, upper=1)

    def witness(keys, numbers):
        return np.column_stack([keys, np.array(numbers, float).view(np.int64)]).ravel()

    check, good = check(ExactProgram(model)), witness([0, 1, -1], [1, 1, 0.5])
    assert accepts(check, good, 1)
    for data in (
        good[:-1],
        good.astype(np.int32),
        good.view(float),
        witness([0, 0, -1], [1, 1, 0.5]),
        witness([0, 2, -1], [1, 1, 0.5]),
        witness([0, 1, -2], [1, 1, 0.5]),
        witness([0, 1, -1], [1, 1, -0.5]),
        witness([0, 1, -1], [1, 1.5, 0.5]),
        witness([0, 1, -1], [1, 1, np.nan]),
    ):
        assert not accepts(check, data, 1)
