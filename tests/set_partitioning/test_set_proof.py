from collections import Counter

import numpy as np
import pytest

import facetd
from facetd.api import ProofError
from facetd_plugins.set_partitioning import separators
from facetd_plugins.set_partitioning.problems import SetPartitioning
from facetd_plugins.set_partitioning.proof import CUT_CHECKS, ExactSets
from tests.generic.proving import accepts, proven, vectors
from tests.set_partitioning.fractional_points import SIZE, cases, context_of
from tests.set_partitioning.matrices import ROW_LIMITS

CHECKS = {check.family: check for check in CUT_CHECKS}


@pytest.mark.slow
def test_real_cuts_pass_and_no_invalid_mutant_does():
    rng, real, refused = np.random.default_rng(0), Counter(), Counter()
    for point, _, solutions in cases():
        model, context, keys = point.model, context_of(point), point.model.keys()
        exact, kinds = ExactSets(model), (getattr(separators, n) for n in separators.__all__)
        for cut in {cut for kind in kinds for cut in kind().separate(point, context)}:
            check = CHECKS[cut.family](exact)
            assert accepts(check, cut.data, cut.rhs)
            assert not accepts(check, cut.data, cut.rhs - 1)
            assert not accepts(check, cut.data * 1.0, cut.rhs)
            for some in (keys, keys[1::3]):
                line = check.matrix([cut.data] * 2, some).to_dense(len(some))[1]
                assert line.tolist() == cut.coefficients(model, some).tolist()
            real[cut.family] += 1
            for _ in range(8):
                data = cut.data.copy()
                data[rng.integers(len(data))] += rng.choice([-2, -1, 1, 2])
                if accepts(check, data, cut.rhs):
                    assert (
                        solutions @ check.matrix([data], keys).to_dense(SIZE)[0]
                    ).max() <= cut.rhs
                else:
                    refused[cut.family] += 1
    assert real.keys() == refused.keys() == CHECKS.keys()


@pytest.mark.parametrize("problem", ROW_LIMITS)
@pytest.mark.slow
def test_small_instances_are_proven(problem):
    rng, seen = np.random.default_rng(2), Counter()
    for trial in range(70):
        size, count = rng.integers(1, 15), rng.integers(1, 10)
        matrix, points = rng.random((count, size)) < 0.3, vectors(size)
        if trial % 4:
            matrix[np.arange(count), rng.integers(min(size, 3), size=count)] = True
        costs = rng.integers(-2, 20, size) / rng.choice([1, 1, 10, np.pi])
        covers, sense = points @ matrix.T, rng.choice(["min", "max"])
        fits = ((covers >= ROW_LIMITS[problem][0]) & (covers <= ROW_LIMITS[problem][1])).all(axis=1)
        side = {}
        if trial % 2:
            row, unit = rng.integers(0, 30, size), rng.choice([1, 10])
            most = row @ points[rng.choice(np.flatnonzero(fits)) if fits.any() else -1] - trial % 3
            fits &= (points @ row <= most) & (points @ row >= most - 9)
            side = {
                "side_matrix": [row / unit],
                "side_upper": most / unit,
                "side_lower": (most - 9) / unit,
            }
        best = getattr(points[fits] @ costs, sense)() if fits.any() else None
        model = facetd.model(problem, matrix, costs, sense=sense, **side)
        found = proven(model, best, ["heuristic=[]"] * (trial % 3 == 0))[1]
        seen.update(branched=found.nodes > 1, infeasible=best is None, feasible=best is not None)
    assert min(seen.values()) > 0


@pytest.mark.parametrize("branching", ["follow_on", "threshold", "slack_cuts"])
def test_each_way_of_branching_is_proven(branching):
    model = [*SetPartitioning().samples()][2]
    overrides = [f"branching={branching}", "separators=[[star_cliques]]"]
    assert proven(model, facetd.solve(model).objective, overrides)[1].nodes > 1


def test_only_solutions_have_a_value():
    matrix = [[1, 0, 1, 0], [0, 1, 1, 1]]
    side = {"side_matrix": [[1.1, 2.2, 0, 2.2000001]], "side_upper": 3.3}
    exact = ExactSets(facetd.model("set-partitioning", matrix, [1, 2, 5, 1], **side))
    assert exact.value({"columns": [1, 2]}) == 3
    for columns in ([1], [1, 3], [3, 3], [1, 4], [5]):
        with pytest.raises(ProofError):
            exact.value({"columns": columns})
    with pytest.raises(ProofError):
        exact.value({"columns": [1, 2], "values": {3: 1}})


@pytest.mark.parametrize(("name", "best"), [("sppaa03.txt", 49649), ("sppnw04.txt.gz", 16862)])
def test_shared_instances_are_proven(shared_instances, name, best):
    proven(shared_instances / "set-partitioning" / name, best)
