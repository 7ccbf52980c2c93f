import json

import pytest
from typer.testing import CliRunner

from facetd.cli import app
from facetd.registry import load_registry
from facetd.report import picture_in, report_of
from facetd.run import Result, write_result
from facetd.service.storage import results
from facetd.strategy import Library
from tests.report.markup import HOSTILE, words_of
from tests.run.running import run_file
from tests.run.workspaces import make_workspace

DRAWING = """
    def drawing(self, solution):
        return {}

    def files("""


def solved(folder, drawing):
    plugin = make_workspace(folder) / "plugins/basket.py"
    plugin.write_text(plugin.read_text().replace("\n    def files(", DRAWING.format(drawing)))
    registry, library = load_registry(folder / "plugins"), Library(folder / "configs")
    result = run_file(folder / "a.txt", registry=registry, library=library)
    write_result(result, folder / "out")
    return result, words_of((folder / "out/report.html").read_text(encoding="utf-8"))


def test_a_third_party_problem_gets_a_whole_report(tmp_path):
    _, words = solved(tmp_path, "api.BarDrawing(values=self.values[solution], caption='Worth')")
    sections = ["Bounds over time", "Where the time went", "What each component contributed"]
    assert {"a.txt", "Optimal", "220", "Worth", "120", "nothing ", *sections} <= set(words)


@pytest.mark.parametrize("drawing", ["1 / 0", "'a tour'", "api.BarDrawing(values=[np.nan])"])
def test_a_faulty_drawing_costs_only_the_picture(tmp_path, drawing):
    result, words = solved(tmp_path, drawing)
    assert (result.status, result.picture) == ("optimal", None)
    assert result.warnings[-1].startswith("the report has no picture")
    assert result.warnings[-1] in words


@pytest.mark.parametrize("key", ["instance", "error", "reason", "strategy"])
def test_what_a_user_wrote_stays_text(key):
    entries = Result(status="infeasible").model_dump() | {key: HOSTILE, "warnings": [HOSTILE]}
    assert sum("<script>x" in word for word in words_of(report_of(entries, None))) >= 2


@pytest.mark.parametrize(
    "timeline",
    [
        [(0, 0, 0)],
        [(0, None, -5), (9000, None, 1e-12)],
        [(0, 1e300, -1e300), (1, 2**53, 2**53 - 1)],
        [(0, 0.1 + 0.2, 0.3)],
    ],
)
def test_any_timeline_is_plotted(timeline):
    entries = Result(status="time_limit", timeline=timeline).model_dump()
    assert "Bounds over time" in words_of(report_of(entries, None))


def test_a_route_is_listed_in_order_and_its_files_are_named(tmp_path):
    (stops := tmp_path / "a.csv").write_text("name,x,y\nMill,0,0\n<b>Quay,3,4\nInn,3,0\nFord,0,4\n")
    CliRunner().invoke(app, ["solve", str(stops), "--proof", "--out", str(tmp_path / "out")])
    tour = json.loads((tmp_path / "out/result.json").read_text())["solution"]["tour"]
    words = words_of((tmp_path / "out/report.html").read_text(encoding="utf-8"))
    assert "1. {}\n2. {}\n3. {}\n4. {}\n".format(*tour) in words
    assert "Files: solution.tour, tour.csv, result.json." in words


def test_an_instance_called_like_the_report_is_spared(tmp_path):
    (instance := tmp_path / "report.html").write_text("mine")
    write_result(Result(status="error"), tmp_path, spare=instance)
    assert instance.read_text() == "mine"


def test_results_that_the_daemon_rewrites_get_reports_to_match(tmp_path):
    def report(name):
        return (tmp_path / name / "report.html").read_text(encoding="utf-8")

    write_result(Result(status="running", instance="a", picture="<svg></svg>"), tmp_path / "run")
    results.publish(tmp_path / "run", tmp_path / "copy", "b")
    results.write_cancelled(tmp_path / "cancelled", tmp_path / "copy")
    assert json.loads((tmp_path / "cancelled/result.json").read_text())["instance"] == "b"
    assert {"b", "Cancelled"} <= set(words_of(report("cancelled")))
    assert picture_in(report("cancelled")) == "<svg></svg>"
    results.withdraw_running(tmp_path / "copy")
    assert not (tmp_path / "copy").exists()
    results.write_unsolved(tmp_path / "crashed", "c", "error", "the worker died")
    assert "the worker died" in words_of(report("crashed"))


def test_the_report_says_how_the_file_was_read():
    reading = {
        **{"format": "CSV", "problem": "tsp", "why": "it lists stops", "unit": "km"},
        **{"columns": {"latitude": "N"}, "passed_over": [HOSTILE], "remarks": ["One is blank."]},
    }
    entries = Result(status="optimal", objective=12.5, reading=reading).model_dump()
    words = words_of(report_of(entries, None))
    shown = ["How the file was read", "CSV", "tsp, because it lists stops", "N", "One is blank."]
    assert {*shown, "12.5 km"} <= set(words)
    assert any("<script>x" in word for word in words)

    del entries["reading"]
    report = report_of(entries, None)
    assert "12.5" in words_of(report)
    assert "How the file" not in report and "A part is missing" not in report
