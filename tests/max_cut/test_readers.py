from pathlib import Path

import pytest

import facetd
from benchmarks.peers import highs
from benchmarks.peers.live import read_model
from benchmarks.peers.max_cut import Linearisation
from facetd.api import InputError

SAMPLE = Path(__file__).parents[2] / "instances" / "spin-glass36.mc"


@pytest.fixture
def solve(tmp_path):
    def run(text, strategy="max-cut"):
        (tmp_path / "input").write_text(text)
        return facetd.solve(tmp_path / "input", strategy)

    return run


def test_sample():
    expected = highs.solve(Linearisation(read_model(SAMPLE, "max-cut")), 60.0).optimum
    assert facetd.solve(SAMPLE).objective == pytest.approx(expected)


def test_loops_and_repeats(solve):
    result = solve("# a path\n4 5\n1 2 5\n2 1 1\n3 3 7\n3 2 -1.5\n4 3 0\n", None)
    assert (result.objective, len(result.warnings)) == (6, 2)


@pytest.mark.parametrize(
    ("text", "value", "side"),
    [
        ("3 2\n1 2 1\n3 2 4\n", 5, [1, 3]),
        ("1 0\n", 0, [1]),
        ("p edge 3 2\ne 1 2\ne 2 3\n", 2, [1, 3]),
        ("p edge 3 2\ne 1 2 3\ne 2 3 -1\n", 3, [1]),
        ("from,to,weight\nAda,Bo,2\nBo,Cy,3\nCy,Ada,1\n", 5, ["Ada", "Cy"]),
    ],
)
def test_formats(solve, text, value, side):
    result = solve(text)
    assert (result.status, result.objective, result.solution) == ("optimal", value, {"side": side})


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        ("3 2\n1 2 1\n", "has 1 edges", 2),
        ("3 2\n1 2 1\n2 3\n", "needs 3 numbers", 3),
        ("3 2\n1 2 1\n2 4 1\n", "no node 4", 3),
        ("3 2\n0 2 1\n2 3 1\n", "no node 0", 2),
        ("3 2\n1 2 1\n2 3 x\n", "x", 3),
    ],
)
def test_bad_files(solve, text, cause, line):
    with pytest.raises(InputError, match=cause) as caught:
        solve(text)
    assert caught.value.line == line
