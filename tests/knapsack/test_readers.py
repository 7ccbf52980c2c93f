import pytest

import facetd
from facetd.api import InputError

PAIRS = "3 5\n4 2\n5 3\n7 4\n"


def solve(tmp_path, text, *arguments, **options):
    (path := tmp_path / "load").write_text(text)
    return facetd.solve(path, *arguments, **options)


@pytest.mark.parametrize(
    ("text", "items"),
    [
        (PAIRS, [1, 2]),
        (PAIRS + "1 1 0\n", [1, 2]),
        ("item,profit,weight\na,4,2\nb,5,3\nc,7,4\ncapacity,5\n", ["a", "b"]),
        ("Budget;5\nName;Cost (EUR);Value\na;2,5;4\nb;2,5;5\nc;4;7\n", ["a", "b"]),
        ("weight,value,capacity\n2,4,5\n3,5,\n4,7,\n", [1, 2]),
    ],
)
def test_formats_are_detected_and_read(tmp_path, text, items):
    result = solve(tmp_path, text)
    assert (result.objective, result.solution) == (9, {"items": items})


def test_the_capacity_may_be_an_option(tmp_path):
    overrides = ["read={use: item_table, capacity: 3}"]
    result = solve(tmp_path, "item,profit,weight\na,4,2\nb,5,3\n", "knapsack", overrides=overrides)
    assert result.solution == {"items": ["b"]}


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        (PAIRS[:-4], "fewer than the 3", 3),
        (PAIRS + "1 1\n", "more than the 3", 5),
        (PAIRS.replace("5 3", "5"), "two numbers", 3),
        (PAIRS.replace("5 3", "5 -3"), "weighs -3", 3),
        ("item,profit,weight\na,4,2\n", "no capacity", 1),
        ("item,profit,weight,capacity\na,4,2,5\nb,1,1,6\n", "several capacities", 1),
        ("item,profit,weight\na,4,2\nTotal,4,2\ncapacity,5\n", "summary", 3),
    ],
)
def test_bad_files_are_refused_with_their_line(tmp_path, text, cause, line):
    with pytest.raises(InputError, match=cause) as refusal:
        solve(tmp_path, text, "knapsack")
    assert refusal.value.line == line


def test_shared_files_have_their_published_optima(shared_instances):
    for line in (shared_instances / "optima.tsv").read_text().splitlines():
        name, optimum, *_ = line.split("\t")
        if name.startswith("knapsack/"):
            result = facetd.solve(shared_instances / name)
            assert result.status == "optimal"
            assert result.objective == pytest.approx(float(optimum), abs=1e-4)
