import json
import math
from concurrent.futures import ThreadPoolExecutor

from facetd.run import Result, write_result


def test_numbers_are_plain_json():
    timeline = [(0.5, math.inf, 3.0)]
    names = {"problem": "tsp", "strategy": "tsp", "sense": "min"}
    result = Result(
        **names, status="time_limit", objective=7.0, bound=-math.inf, gap=0.25, timeline=timeline
    )
    text = result.to_json()
    for line in ['"objective": 7,', '"bound": null', '"gap": 0.25', "[[0.5, null, 3]]"]:
        assert line in text
    assert Result.model_validate_json(text) == result


def test_names_are_text_even_before_they_are_known():
    entries = json.loads(Result(status="error").to_json())
    assert [entries[key] for key in ("problem", "strategy", "sense")] == ["", "", "min"]


def test_a_new_result_removes_only_the_old_solution(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    write_result(Result(status="optimal", files={"a.tour": "1"}), tmp_path)
    write_result(Result(status="error"), tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "notes.txt",
        "report.html",
        "result.json",
    ]


def test_the_input_is_spared(tmp_path):
    instance = tmp_path / "tour.csv"
    instance.write_text("input")
    write_result(Result(status="optimal", files={"tour.csv": "1"}), tmp_path, spare=instance)
    assert instance.read_text() == "input"
    assert (tmp_path / "solution-tour.csv").read_text() == "1"


def test_writers_at_once_leave_one_whole_result(tmp_path):
    results = [Result(status="optimal", objective=n, files={"a": str(n)}) for n in range(12)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda result: write_result(result, tmp_path), results))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a", "report.html", "result.json"]
    objective = json.loads((tmp_path / "result.json").read_text())["objective"]
    assert (tmp_path / "a").read_text() == str(objective)
