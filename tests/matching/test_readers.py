from pathlib import Path

import numpy as np
import pytest

import facetd
from facetd.api import InputError
from tests.matching.programs import PAPER

SAMPLES = Path(__file__).parents[2] / "instances" / "matching"
SQUARE = "x,y\n0,0\n3,0\n3,4\n0,4\n"
TSPLIB = "TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n7 0 0\n9 2.5 0\n"
SHIFTS = (SAMPLES / "shifts.csv").read_text()


@pytest.fixture
def solve(tmp_path):
    def run(text, strategy="matching", sidecar=None, overrides=()):
        (tmp_path / "input").write_text(text)
        if sidecar:
            (tmp_path / "input.yaml").write_text(sidecar)
        return facetd.solve(tmp_path / "input", strategy, overrides=overrides)

    return run


@pytest.mark.parametrize("strategy", ["matching", PAPER])
@pytest.mark.parametrize(
    ("name", "value"), [("shifts.csv", 21), ("masts.csv", 12), ("triangles.edge", 12)]
)
def test_samples(name, value, strategy):
    result = facetd.solve(SAMPLES / name, strategy)
    assert (result.status, result.objective) == ("optimal", value)


@pytest.mark.parametrize("strategy", ["matching", PAPER])
@pytest.mark.parametrize(
    ("text", "value", "pairs"),
    [
        (TSPLIB, 3, [[7, 9]]),
        (SQUARE, 6, [[1, 2], [3, 4]]),
        ("p edge 4 4\ne 1 2 -0.5\ne 3 4 0\ne 1 3 1.25\ne 2 4 -2\n", -0.75, [[1, 3], [2, 4]]),
        ("p edge 3 3\ne 1 2 1\ne 2 3 2\ne 1 3 0\nn 2 2\n", 3, [[1, 2], [2, 3]]),
        ("from,to,weight\n10,20,5\n20,10,3\n10,10,-9\n", 3, [[10, 20]]),
        (",a,b,c,d\na,0,1,5,9\nb,1,0,9,5\nc,5,9,0,1\nd,9,5,1,0\n", 2, [["a", "b"], ["c", "d"]]),
        (",a,b,c,d\na,,,5,9\nb,,,inf,5\nc,5,inf,,1\nd,9,5,1,\n", 10, [["a", "c"], ["b", "d"]]),
        (",a,b,c,d\na,,,5,9\nb,,,9,5\nc,,,,1\nd,,,,\n", 10, [["a", "c"], ["b", "d"]]),
    ],
)
def test_formats(solve, strategy, text, value, pairs):
    result = solve(text, strategy)
    assert (result.status, result.objective, result.solution) == (
        "optimal",
        value,
        {"pairs": pairs},
    )


def test_npy(tmp_path):
    np.save(tmp_path / "a.npy", np.add.outer(np.arange(6), np.arange(6)))
    assert facetd.solve(tmp_path / "a.npy", "matching").objective == 15


def test_loops_and_parallel_edges_are_reported(solve):
    result = solve("from,to,weight\na,b,5\nb,a,3\na,a,9\n", "max-weight-matching")
    assert result.files["pairs.csv"] == "from,to,weight\na,b,5\n"
    assert len(result.warnings) == 2


@pytest.mark.parametrize(
    ("strategy", "sidecar", "overrides"),
    [
        (None, "problem: {use: matching, degree: 2}", []),
        (None, "extends: matching\nproblem: {degree: 2}", []),
        ("matching", "problem: {degree: 2}", []),
        (PAPER, "problem: {use: matching, degree: 2}", []),
        (PAPER, "problem: {degrees: {1: 2, 2: 2, 3: 2, 4: 2}}", []),
        ("matching", None, ["problem.degree=2"]),
        (None, "problem: {degree: 2}", ["problem.use=matching"]),
        (None, "problem: {degree: 2}", ["problem=matching"]),
    ],
)
def test_options_need_no_format(solve, strategy, sidecar, overrides):
    result = solve(SQUARE, strategy, sidecar, overrides)
    assert (result.problem, result.objective) == ("matching", 14)
    assert solve(SQUARE, result.resolved_strategy, "{}").objective == 14


def test_columns_as_weights_and_limits(solve):
    result = solve(
        SHIFTS, sidecar="problem: {weight: Hours, at_least: {cost: 16}, at_most: {cost: 20}}"
    )
    assert (result.objective, result.solution["totals"]) == (14, {"cost": 18})


def test_naming_the_format_still_finds_the_problem(solve):
    assert solve(TSPLIB, None, overrides=["read=tsplib"]).problem == "tsp"


@pytest.mark.parametrize(
    ("text", "strategy", "sidecar", "message"),
    [
        ("p edge 2 1\ne 1 2 5\n", None, None, "matching or max-weight-matching"),
        ("1,2,5\n2,4,6\n3,1,7\n4,3,8\n", "matching", None, "edge_table or point_table"),
        ("p edge 4 2\ne 1 2 5e15\ne 3 4 5e15\n", "matching", None, r"2\^53"),
        ("x,y,degree\n0,0,1\n1,1,1.5\n", "matching", None, "node 2 has the degree 1.5"),
        (SQUARE, "matching", "problem: {degree: -1}", "line 1.*degree"),
        (SQUARE, "matching", "problem: {degrees: {Zed: 1}}", "no such node"),
        (SQUARE, "matching", "problem: {at_most: {hours: 1}}", "no named columns"),
        (SQUARE, "tsp", "problem: {degree: 2}", "no key 'degree'"),
        (SHIFTS, "matching", "problem: {at_most: {days: 1}}", "from, to, cost, hours"),
        (SHIFTS + "Bo,Ada,5,1\n", "matching", "problem: {at_most: {hours: 1}}", "differ in hours"),
        (
            ",a,b,c,d\na,0,1,5,9\nb,1,0,9,5\nc,5,9,0,1\nd,9,5",
            "matching",
            None,
            "line 5.*fewer than 4",
        ),
    ],
)
def test_refusals(solve, text, strategy, sidecar, message):
    with pytest.raises(InputError, match=message):
        solve(text, strategy, sidecar)
