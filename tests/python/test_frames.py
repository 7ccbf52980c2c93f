"""DataFrames, against the same numbers as arrays."""

import json
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import facetd
from facetd.intake import IntakeOptions, frame_table
from facetd.intake.frame import FrameSource

POINTS = np.random.default_rng(0).random((6, 2)) * 50
COSTS = np.random.default_rng(1).integers(1, 99, (6, 6))
SHUFFLE = [3, 0, 5, 1, 4, 2]
INDEXES = {
    "default": pd.RangeIndex(6),
    "shuffled": pd.Index(SHUFFLE),
    "from one": pd.Index(SHUFFLE) + 1,
    "ids": pd.Index([40, 7, 1003, 12, 5, 99], name="id"),
    "zeros": pd.Index(["007", "7", "1", "2", "03", "4"]),
    "digits": pd.Index(list("314205")),
    "floats": pd.Index([0.5, 2.0, 1.0, 3.25, 7.0, 9.0]),
    "mixed": pd.Index([1, "1", " a", "a", 2.5, "=b"]),
    "dates": pd.date_range("2024-01-01", periods=6),
    "tuples": pd.MultiIndex.from_product([["n", "s"], [1, 2, 3]]),
}
each_index = pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)


def optimum(problem, *args, **kwargs):
    return facetd.solve(facetd.model(problem, *args, **kwargs)).objective


def assert_the_very_labels(found, labels, positions):
    expected = [labels.tolist()[position] for position in positions]
    assert [(type(each), each) for each in found] == [(type(each), each) for each in expected]


def table_of(frame, **options):
    return FrameSource(frame, IntakeOptions(**options)).table()


@each_index
def test_stops_answer_in_their_index(index):
    result = facetd.solve(pd.DataFrame(POINTS, index, ["x", "y"]))
    assert result.objective == pytest.approx(optimum("tsp", POINTS), rel=1e-14)
    tour = POINTS[result.indices["tour"]]
    assert np.hypot(*(tour - np.roll(tour, 1, 0)).T).sum() == pytest.approx(result.objective)
    assert_the_very_labels(result.solution["tour"], index, result.indices["tour"])
    assert result.to_frame()["city"].tolist() == result.solution["tour"]
    assert len(json.loads(result.to_json())["solution"]["tour"]) == 6
    assert (result.reading["format"], result.warnings) == ("DataFrame", [])
    assert pickle.loads(pickle.dumps(result)).solution == result.solution


@each_index
def test_a_matrix_is_aligned_and_has_a_proof(index):
    frame = pd.DataFrame(COSTS, index, index).iloc[:, SHUFFLE]
    result = facetd.solve(frame, "atsp", proof=True)
    tour = result.indices["tour"]
    assert result.objective == optimum("atsp", COSTS) == COSTS[tour, np.roll(tour, -1)].sum()
    assert_the_very_labels(result.solution["tour"], index, tour)
    assert facetd.verify(frame, result).holds
    assert "not the DataFrame" in facetd.verify(frame + 1, result).failure


@each_index
def test_items_answer_in_their_index(index):
    items = pd.DataFrame({"profit": COSTS[0], "weight": COSTS[1]}, index)
    result = facetd.solve(
        items, {"extends": "knapsack", "problem": {"use": "knapsack", "capacity": 150}}
    )
    assert result.objective == optimum("knapsack", COSTS[0], COSTS[1], 150)
    assert result.objective == COSTS[0][result.indices["items"]].sum()
    assert_the_very_labels(result.solution["items"], index, result.indices["items"])


@each_index
@pytest.mark.parametrize("width", [3, 6])
def test_the_sides_of_an_assignment_keep_their_own_labels(index, width):
    columns, costs = pd.Index(list("012345")[:width]), COSTS[:, :width].astype(float)
    costs[costs.argmin(axis=0), range(width)] = np.nan
    result = facetd.solve(pd.DataFrame(costs, index, columns), "assignment")
    assert result.objective == optimum("assignment", np.nan_to_num(costs, nan=np.inf))
    labels, positions = (
        list(zip(*view["pairs"], strict=True)) for view in (result.solution, result.indices)
    )
    assert costs[positions[0], positions[1]].sum() == result.objective
    assert_the_very_labels(labels[0], index, positions[0])
    assert_the_very_labels(labels[1], columns, positions[1])


@pytest.mark.parametrize("index", ["default", "shuffled", "ids", "dates"])
def test_a_column_of_names_goes_before_the_index(index):
    names = pd.Index(list("314205"))
    stops = pd.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "name": names}, INDEXES[index])
    result = facetd.solve(stops)
    assert_the_very_labels(result.solution["tour"], names, result.indices["tour"])


def test_a_repeated_index_is_told_apart_by_position():
    result = facetd.solve(pd.DataFrame(POINTS, [1, 2, 3, 1, 2, 3], ["x", "y"]))
    assert sorted(result.indices["tour"]) == list(range(6))
    assert [str(label)[0] for label in result.solution["tour"]] == [
        "123"[row % 3] for row in result.indices["tour"]
    ]


def test_edges_answer_in_the_values_of_their_ends():
    edges = pd.DataFrame({"source": list("0123"), "target": list("1230"), "weight": [1, 5, 1, 5]})
    result = facetd.solve(edges, "max-weight-matching")
    assert sorted(map(sorted, result.solution["pairs"])) == [["0", "3"], ["1", "2"]]
    assert result.to_frame()["weight"].sum() == result.objective == 10


def test_columns_can_be_named():
    stops = pd.DataFrame({"size": COSTS[0], "a": POINTS[:, 0], "b": POINTS[:, 1]})
    for columns in ({"x": "a", "y": "b"}, {"x": 2, "y": 3}):
        result = facetd.solve(stops, "tsp", overrides={"input.columns": columns})
        assert result.objective == pytest.approx(optimum("tsp", POINTS))
        assert result.reading["passed_over"] == ["size"]


@pytest.mark.parametrize(
    ("frame", "strategy", "words"),
    [
        (pd.DataFrame(), "tsp", "empty"),
        (pd.DataFrame({"profit": [1, 2], "weight": 1}), "knapsack", "overrides=."),
        (pd.DataFrame({"x": [1, 2, None], "y": 1}, list("abc")), "tsp", "row c: .*missing"),
        (pd.DataFrame({"x": [1, 2, 2**53 + 1], "y": 0.5}), "tsp", "row 2: .*2\\^53"),
        (
            pd.DataFrame({"source": list("ab"), "target": list("bc"), "weight": 1}),
            None,
            'strategy="',
        ),
    ],
)
def test_errors_speak_of_the_frame(frame, strategy, words):
    with pytest.raises(facetd.InputError, match=words):
        facetd.solve(frame, strategy)


def test_every_type_of_column_gives_its_exact_numbers():
    frame = pd.DataFrame(
        {
            "float": [0.1 + 0.2, np.nan],
            "single": np.float32([0.1, 2]),
            "nullable": pd.array([2**53, None], "Int64"),
            "object": [Decimal("1.5"), None],
            "text": [" 1e-3", "-"],
            "category": pd.Categorical([7, 8]),
            "flag": [True, False],
        }
    )
    table = table_of(frame)
    assert table.numbers(slice(1, None), slice(1, None), empty=-1).tolist() == [
        [0.1 + 0.2, float(np.float32(0.1)), 2**53, 1.5, 0.001, 7, 1],
        [-1, 2, -1, -1, -1, 8, 0],
    ]
    assert table.row(2) == ["1", "", "2", "", "", "-", "8", "0"]
    assert table.column(3) == ["nullable", str(2**53), ""]


def test_a_comma_in_text_needs_the_decimal_mark():
    frame, cells = pd.DataFrame({"a": ["1,234", 1.125]}), (slice(1, None), [1])
    with pytest.raises(facetd.InputError, match="decimal mark"):
        table_of(frame).numbers(*cells)
    assert table_of(frame, decimal=",").numbers(*cells).tolist() == [[1.234], [1.125]]


def test_a_large_matrix_does_not_pass_through_text(monkeypatch):
    cells = []
    monkeypatch.setattr(frame_table, "text_of", lambda cell: cells.append(cell) or str(cell))
    costs = np.random.default_rng(0).random((600, 600))
    assert facetd.solve(pd.DataFrame(costs), "assignment").objective == optimum("assignment", costs)
    assert len(cells) < costs.size / 4
