import itertools

import numpy as np
import pytest

import facetd
from facetd_plugins.generic.cuts.cliques import Cliques
from facetd_plugins.generic.cuts.covers import LiftedCovers
from facetd_plugins.generic.cuts.gomory import Gomory
from facetd_plugins.generic.cuts.mir import Mir
from facetd_plugins.generic.cuts.zero_half import ZeroHalf

SEPARATORS = [LiftedCovers, Cliques, ZeroHalf, Mir, Gomory]


def record(monkeypatch, separator):
    """Each call's cuts, with the global bounds of the time."""
    calls, separate = [], separator.separate

    def recording(self, point, context):
        cuts = separate(self, point, context)
        keys, lower, upper, _ = context.lp.global_domain()
        if cuts:
            calls.append((cuts, keys.copy(), lower.copy(), upper.copy()))
        return cuts

    monkeypatch.setattr(separator, "separate", recording)
    return calls


def bare(*tier):
    return ["reduce=[]", "heuristic=[]", f"separators=[[{', '.join(tier)}]]"]


def random_program(rng, kind):
    size = 10 if kind == "binary" else 7
    matrix = rng.integers(-4, 10, (6, size)) * (rng.random((6, size)) < rng.uniform(0.3, 0.8)) * 1.0
    lower, upper, integer = np.zeros(size), np.ones(size), np.ones(size, bool)
    if kind != "binary":
        lower[:2], upper[:2] = rng.integers(-2, 1, 2), rng.integers(1, 4, 2)
    if kind == "mixed":
        integer[-2:], lower[-2:], upper[-2:] = False, rng.choice([0, -1.5], 2), [7.3, np.inf]
        matrix[0], matrix[0, [2, -1]] = 0, [-rng.uniform(2, 9), 1]
        matrix[1:] *= rng.choice([1, 0.1, 1 / 3, 1000], (5, 1))
    activity = matrix @ np.where(integer, rng.integers(0, 2, size), 0)
    slack = rng.integers(0, 6, 6) * np.abs(matrix).max(axis=1) / 9
    row_lower = np.where(rng.random(6) < 0.2, activity - slack[::-1], -np.inf)
    flip = rng.random(6) < 0.3
    return {
        "costs": -rng.integers(1, 20, size),
        "matrix": np.where(flip[:, None], -matrix, matrix),
        "row_lower": np.where(flip, -activity - slack, row_lower),
        "row_upper": np.where(flip, -row_lower, activity + slack),
        "lower": lower,
        "upper": upper,
        "integer": integer,
    }


def extreme_points(program, lower, upper):
    """Every integer assignment, with every vertex of what it leaves to the other variables."""
    matrix, integer = program["matrix"], program["integer"]
    ranges = [np.arange(a, b + 1) for a, b in zip(lower[integer], upper[integer], strict=True)]
    points = np.array(list(itertools.product(*ranges)))
    unit = np.eye(len(lower))
    faces = np.vstack([matrix, -matrix, unit, -unit])
    sides = np.concatenate([program["row_upper"], -program["row_lower"], upper, -lower])
    faces, sides = faces[np.isfinite(sides)], sides[np.isfinite(sides)]
    if not integer.all():
        rest, vertices = sides - points @ faces[:, integer].T, []
        for pair in map(list, itertools.combinations(range(len(sides)), 2)):
            if abs(np.linalg.det(basis := faces[pair][:, ~integer])) > 1e-9:
                vertices.append(np.hstack([points, np.linalg.solve(basis, rest[:, pair].T).T]))
        points = np.vstack(vertices)
    return points[(points @ faces.T <= sides + 1e-11 * (1 + np.abs(sides))).all(axis=1)]


@pytest.mark.parametrize("kind", ["binary", "integer", "mixed"])
@pytest.mark.parametrize("separator", SEPARATORS)
def test_no_cut_removes_a_solution(monkeypatch, separator, kind):
    calls, rng, checked = record(monkeypatch, separator), np.random.default_rng(5), 0
    for _ in range(25):
        program = random_program(rng, kind)
        result = facetd.solve(facetd.model("mip", **program), overrides=bare(separator.name))
        points = extreme_points(program, program["lower"], program["upper"])
        assert result.objective == pytest.approx((points @ program["costs"]).min(), abs=1e-5)
        for cuts, keys, *bounds in calls:
            box = np.zeros((2, len(program["costs"])))
            box[:, keys] = bounds
            points = extreme_points(program, *box)
            for cut in cuts:
                assert (points[:, cut.keys] @ cut.weights <= cut.rhs + 1e-9).all()
            checked += len(cuts)
        calls.clear()
    assert checked or (kind != "binary" and separator not in (Mir, Gomory))


@pytest.mark.parametrize("separator", [ZeroHalf, Gomory])
@pytest.mark.slow
def test_last_tier_of_a_tsp_strategy(monkeypatch, separator):
    calls, rng = record(monkeypatch, separator), np.random.default_rng(7)
    tiers = [f"separators=[[subtour_mincut], [{separator.name}]]"]
    for _ in range(6):
        model = facetd.model("tsp", rng.integers(0, 1000, (60, 2)))
        assert facetd.solve(model, overrides=tiers).objective == facetd.solve(model).objective
    assert calls


@pytest.mark.parametrize("separator", [Cliques, ZeroHalf, Gomory])
@pytest.mark.slow
def test_last_tier_of_a_set_partitioning_strategy(monkeypatch, separator):
    calls, rng = record(monkeypatch, separator), np.random.default_rng(8)
    for _ in range(6):
        matrix = np.hstack([rng.random((14, 300)) < 0.3, np.eye(14, dtype=bool)])
        costs = np.append(rng.integers(10, 40, 300), np.full(14, 60))
        model = facetd.model("set-partitioning", matrix, costs)
        result = facetd.solve(model, overrides=bare(separator.name))
        assert result.objective == facetd.solve(model).objective
    assert calls
