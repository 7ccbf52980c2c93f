import csv
import io
import math

import pytest

from facetd.compare.comparison import Comparison
from facetd.compare.trial import Trial
from tests.report.markup import HOSTILE, words_of


def optimal(value, **more):
    return Trial(**{"status": "optimal", "sense": "min", "objective": value, "bound": value} | more)


@pytest.mark.parametrize(
    ("other", "disagrees"),
    [
        (optimal(10), False),
        (optimal(11), True),
        (optimal(sum([0.1] * 100)), False),
        (optimal(9), True),
        (optimal(11, question="another problem"), False),
        (optimal(10 + 1e-8, tolerance=1e-7), False),
        (optimal(12, status="time_limit", bound=8), False),
        (optimal(9, status="time_limit", bound=8), True),
        (optimal(None, status="time_limit", bound=11), True),
        (Trial(status="infeasible"), True),
        (Trial(status="unbounded"), True),
        (Trial(status="error"), False),
    ],
)
def test_disagreement(other, disagrees):
    comparison = Comparison(["a", "b"], {"x": {"a": optimal(10), "b": other}})
    assert bool(comparison.all_disagreements()) == disagrees
    assert ("DISAGREE" in comparison.by_instance()[1]) == disagrees


def test_huge_optima_disagree_by_one():
    assert optimal(2**52).refutes(optimal(2**52 + 1))


def test_a_bound_of_a_maximum_is_above_it():
    stopped = optimal(8, status="node_limit", bound=12, sense="max")
    assert not optimal(10, sense="max").refutes(stopped)
    assert optimal(13, sense="max").refutes(stopped)


def test_the_profile_counts_whole_rows_that_some_strategy_could_read():
    stopped, error = Trial(status="time_limit", seconds=0.5), Trial(status="error")
    trials = {
        "both": {"a": optimal(1, seconds=2), "b": optimal(1, seconds=8)},
        "instant": {"a": optimal(1, seconds=0), "b": optimal(1, seconds=1e-4)},
        "one": {"a": stopped, "b": optimal(1, seconds=3)},
        "bad": {"a": error, "b": error},
        "interrupted": {"a": optimal(1)},
    }
    assert Comparison(["a", "b"], trials).ratios() == {"a": [1, 1, math.inf], "b": [4, 1, 1]}


def test_names_stay_text():
    comparison = Comparison(["@a", HOSTILE], {"=1+1": {"@a": optimal(-3), HOSTILE: optimal(-3)}})
    row = next(csv.DictReader(io.StringIO(comparison.as_csv().replace("\0", ""))))
    assert (row["instance"], row["strategy"], row["objective"]) == ("'=1+1", "'@a", "-3")
    assert "Performance profile" in words_of(comparison.as_page(HOSTILE))


@pytest.mark.parametrize(
    ("status", "limit", "stands"),
    [
        ("optimal", None, True),
        ("optimal", 6, True),
        ("optimal", 4, False),
        ("time_limit", 5, True),
        ("time_limit", 6, False),
        ("time_limit", None, False),
        ("cancelled", 5, False),
        ("memory_limit", 5, False),
    ],
)
def test_a_run_is_recalled_only_if_it_would_end_the_same_way(status, limit, stands):
    assert Trial(status=status, seconds=5, time_limit=5).stands_for(limit) == stands
