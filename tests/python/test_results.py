"""What a result offers in Python."""

import copy
import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import facetd
from facetd.api import Problem
from facetd.registry import load_registry
from facetd_plugins.knapsack.model import KnapsackModel

PROBLEMS = [entry.component() for entry in load_registry().entries(Problem)]
SQUARE = [(0, 0), (1, 1), (0, 1), (1, 0)]


def less_one(entry):
    return [less_one(member) for member in entry] if isinstance(entry, list) else entry - 1


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.name)
def test_every_problem_has_every_view_even_after_pickling(problem, tmp_path):
    solved = facetd.solve(problem.small_instance(np.random.default_rng(3)))
    result = pickle.loads(pickle.dumps(solved))
    assert result == solved == copy.deepcopy(solved)
    ((key, entry),) = result.solution.items()
    if isinstance(entry, list):
        assert result.indices == {key: less_one(entry)}
    assert len(result.to_frame()) >= len(entry) > 0
    assert f"objective {result.objective}, {key} " in repr(result)
    result.write(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {
        "result.json",
        "report.html",
        *result.files,
    }
    assert json.loads((tmp_path / "result.json").read_text()) == json.loads(solved.to_json())
    assert "<figcaption>" in (tmp_path / "report.html").read_text("utf-8")


def test_the_table_tells_labels_from_numbers():
    labels = ["1", "=2", pd.Timestamp("2020-01-01"), (4, 5)]
    result = facetd.solve(facetd.model("tsp", SQUARE, labels=labels))
    assert result.to_frame().to_dict("list") == {
        "position": [1, 2, 3, 4],
        "city": [labels[city] for city in result.indices["tour"]],
        "distance_to_next": [1, 1, 1, 1],
    }


def test_positions_follow_the_rows_and_columns_of_a_tall_matrix():
    costs = np.array([[9, 9], [9, 1], [2, 9]])
    result = facetd.solve(facetd.model("assignment", costs, row_labels=[2, 0, 1]))
    assert result.indices == {"pairs": [[1, 1], [2, 0]]}
    assert result.to_frame().values.tolist() == [[0, 2, 1], [1, 1, 2]]


def test_the_members_of_sets_are_lists():
    result = facetd.solve(facetd.model("set-covering", np.eye(2), row_labels=["a", "b"]))
    assert result.to_frame()["rows"].tolist() == [["a"], ["b"]]


def test_a_model_without_labels_has_its_table_and_no_positions(monkeypatch):
    monkeypatch.setattr(KnapsackModel, "describe", lambda *_: {"items": ["007", "-x"]})
    result = facetd.solve(facetd.model("knapsack", [1, 1], [1, 1], 2))
    assert result.to_frame()["item"].tolist() == ["007", "-x"]
    with pytest.raises(facetd.InputError, match="positions"):
        _ = result.indices


def test_no_solution_has_an_empty_table():
    result = facetd.solve(facetd.model("matching", SQUARE[:3]))
    assert result.to_frame().empty and result.indices is None
    assert "matching infeasible" in str(result) and result.reason in str(result)


def test_the_text_is_short_and_has_the_unit():
    large = facetd.solve(facetd.model("knapsack", np.ones(5000), np.ones(5000), 5000))
    assert len(repr(large)) < 150 and "5,000 in all" in repr(large)
    assert " km, tour [1, " in str(facetd.solve(facetd.model("tsp", latitude_longitude=SQUARE)))


def test_nothing_is_drawn_until_it_is_written(monkeypatch, tmp_path):
    drawn = []
    monkeypatch.setattr(KnapsackModel, "drawing", lambda *_: drawn.append(1))
    result = facetd.solve(facetd.model("knapsack", [1], [1], 2))
    assert (len(result.to_frame()), drawn) == (1, [])
    result.write(tmp_path)
    assert drawn == [1]


def test_writing_spares_the_input(tmp_path):
    (path := tmp_path / "tour.csv").write_text(text := "name,x,y\na,0,0\nb,0,1\nc,1,1\n")
    facetd.solve(path, "tsp").write(tmp_path)
    assert path.read_text() == text and (tmp_path / "solution-tour.csv").exists()


@pytest.mark.slow
def test_pandas_and_networkx_are_not_imported_unasked():
    program = (
        "import sys, facetd; result = facetd.solve(facetd.model('knapsack', [1], [1], 1));"
        "repr(result), result.indices; assert not {'pandas', 'networkx'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
