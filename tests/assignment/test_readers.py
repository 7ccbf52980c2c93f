from pathlib import Path

import numpy as np
import pytest

import facetd
from facetd.api import InputError, Strength
from facetd.intake import open_source
from facetd_plugins.assignment.plugin import facetd_readers

SAMPLES = Path(__file__).parents[2] / "instances"
DIMACS = "c two by three\np asn 5 4\nn 1\nn 2\na 1 4 11\na 1 5 8\na 2 3 8\na 2 5 7\n"
LIST = "a,q,11\na,r,8\nb,p,8\nb,r,7\n"


def solve(folder, text, strategy=None):
    (folder / "costs.txt").write_text(text)
    return facetd.solve(folder / "costs.txt", strategy)


def test_samples():
    assert facetd.solve(SAMPLES / "assignment/dorhout.txt", "assignment").objective == 41
    assert facetd.solve(SAMPLES / "vans.csv").objective == 22 + 36 + 39 + 26


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("100.txt", 305), ("200.txt", 475), ("400.txt.gz", 804), ("800.txt.gz", 1552)],
)
def test_published_optima(shared_instances, name, optimum):
    file = shared_instances / "assignment" / f"assign{name}"
    assert facetd.solve(file, "assignment").objective == optimum


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        (DIMACS, [[1, 5], [2, 3]]),
        ("inf,11,8,20,20\n8,inf,7,20,20\n", [[1, 3], [2, 1]]),
        (",p,q,r\na,,11,8\nb,8,,7\n", [["a", "r"], ["b", "p"]]),
        ("van;p;q;r\na;-;11,5;8\nb;8;inf;7\n", [["a", "r"], ["b", "p"]]),
        ("worker,job,cost\n" + LIST, [["a", "r"], ["b", "p"]]),
        ("van,depot,km\n" + LIST, [["a", "r"], ["b", "p"]]),
        (LIST, [["a", "r"], ["b", "p"]]),
        ("Worker;Task;Hours\n1;2;11,5\n1;3;8\n2;1;8\n2;3;7\n", [[1, 3], [2, 1]]),
        ("p q r\na inf 11 8\nb 8 inf 7\n", [["a", "r"], ["b", "p"]]),
    ],
)
def test_formats_are_detected(tmp_path, text, pairs):
    result = solve(tmp_path, text)
    assert (result.objective, result.solution["pairs"]) == (16, pairs)


def test_numbers_as_labels(tmp_path):
    result = solve(tmp_path, ",0,1,2\n0,,11,8\n1,8,,7\n", "assignment")
    assert result.solution["pairs"] == [[0, 2], [1, 0]]


@pytest.mark.parametrize("header", ["worker,job,value", "from,to,cost"])
def test_a_list_that_may_mean_something_else_needs_a_strategy(tmp_path, header):
    with pytest.raises(InputError, match="which problem"):
        solve(tmp_path, f"{header}\n{LIST}")
    assert solve(tmp_path, f"{header}\n{LIST}", "assignment").objective == 16


def test_numbered_pairs_are_not_taken_for_a_matrix(tmp_path):
    text = "1 2 11\n1 3 8\n2 1 8\n2 3 7\n"
    with pytest.raises(InputError, match="cost_list or cost_table"):
        solve(tmp_path, text, "assignment")
    assert solve(tmp_path, text, {"extends": "assignment", "read": "cost_list"}).objective == 16


def test_minus_infinity_is_no_cost(tmp_path):
    with pytest.raises(InputError, match="-inf"):
        solve(tmp_path, ",p,q,r\na,-inf,11,8\nb,8,,7\n")


@pytest.mark.parametrize(
    "text",
    [
        "p edge 60 59\n" + "".join(f"e 1 {node}\n" for node in range(2, 61)),
        "TYPE : TOUR\nDIMENSION : 60\nTOUR_SECTION\n" + "1 2 3 4 5\n" * 12,
        "300 99\n" + "5 7\n" * 300 + "0 " * 300 + "\n",
        "item,value,weight\ntent,5,4\nstove,3,2\nmap,1,1\n",
        "crew,cost,f1,f2\na,5,1,0\nb,3,0,1\n",
    ],
    ids=["graph", "tour", "knapsack", "items", "sets"],
)
def test_other_problems_are_not_claimed(tmp_path, text):
    (tmp_path / "other.txt").write_text(text)
    source = open_source(tmp_path / "other.txt")
    for kind in facetd_readers():
        found = kind().evidence(source) if kind().recognises(source) else []
        assert all(each.strength == Strength.POSSIBLE for each in found)


def test_npy(tmp_path):
    np.save(tmp_path / "costs.npy", [[np.inf, 11, 8], [8, np.inf, 7]])
    assert facetd.solve(tmp_path / "costs.npy", "assignment").objective == 16


@pytest.mark.parametrize(
    "text", [DIMACS, ",p,q,r\na,-inf,11,8\nb,8,,7\n", "2\n11 inf\n7 8\n", LIST + "a,q,1\n"]
)
def test_maximising(tmp_path, text):
    result = solve(tmp_path, text, "assignment-max")
    assert (result.sense, result.objective) == ("max", 19)


@pytest.mark.parametrize("text", ["2\n1 2\n3 4\n", "0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n"])
def test_a_square_is_not_guessed_at(tmp_path, text):
    with pytest.raises(InputError, match=r"assignment.*linear-ordering"):
        solve(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("2\n1 2\n3\n", 3),
        (LIST + "c,p\n", 5),
        (LIST + "Total,,34\n", 5),
        (",p,q,r\na,1,2,3\nb,4,5,6\nTotal,5,7,9\n", 4),
        (DIMACS.replace("a 2 3", "a 3 2"), 7),
        (DIMACS.replace("a 2 5 7\n", ""), 7),
        (",p,q,r\na,1,2,3\nb,4,5,6\nc,7\n", 4),
        (",p,q,r\na,1,2,3\nb,4,NaN,6\n", 3),
    ],
)
def test_errors_name_the_line(tmp_path, text, line):
    with pytest.raises(InputError) as caught:
        solve(tmp_path, text, "assignment")
    assert caught.value.line == line
