import json
import os
import sys
from pathlib import Path

import pytest
import yaml

from facetd.cli import main
from facetd.cli.solving import _summary
from facetd.run import Result
from tests.run.workspaces import OPTIMUM, make_workspace


@pytest.fixture
def facetd(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(make_workspace(tmp_path))
    monkeypatch.setattr(os, "environ", os.environ.copy())

    def call(line):
        monkeypatch.setattr(sys, "argv", ["facetd", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


def test_solve_writes_files_only_when_asked(facetd):
    before = set(Path().rglob("*"))
    code, out, _ = facetd("solve a.txt")
    assert (code, set(Path().rglob("*"))) == (0, before)
    assert f"objective  {OPTIMUM}\n" in out
    code, out, err = facetd("solve a.txt --json --out answer --time-limit 1m --gap 0%")
    assert json.loads(out) == json.loads(Path("answer/result.json").read_text())
    assert Path("answer/items.txt").read_text() == "2 3"
    assert "chatter" in err


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("", 2, "FILE"),
        ("a.txt --colour", 2, "--colour"),
        ("a.txt --seed x", 2, "--seed"),
        ("a.txt --time-limit soon", 2, "--time-limit"),
        ("a.txt --out a.txt", 2, "--out"),
        ("absent.txt", 2, "absent.txt"),
        ("a.txt --set separators=faulty", 1, "faulty"),
    ],
)
def test_failures_are_json_too(facetd, arguments, code, message):
    returned, out, err = facetd(f"solve {arguments} --json")
    result = json.loads(out)
    assert (returned, result["status"]) == (code, "error")
    assert message in result["error"]
    assert "Traceback" not in err


def test_sigterm_gives_a_cancelled_result(facetd):
    plugin = Path("plugins/basket.py")
    plugin.write_text(
        plugin.read_text().replace('print("chatter")', "import signal; signal.raise_signal(15)")
    )
    code, out, _ = facetd("solve a.txt --json")
    assert (code, json.loads(out)["status"], json.loads(out)["objective"]) == (0, "cancelled", 0)


def test_another_projects_plugins_are_not_run(facetd):
    Path("plugins/basket.py").write_text("open('ran', 'w').close()")
    assert facetd("plugins")[0] == 0
    assert not Path("ran").exists()


def test_strategies_and_plugins_describe_themselves(facetd):
    assert "basket" in facetd("strategies")[1]
    assert yaml.safe_load(facetd("strategies basket")[1])["heuristic"][0]["tries"] == 1
    assert "The empty basket." in facetd("plugins")[1]
    assert "How often to look at it." in facetd("plugins nothing")[1]
    assert "Did you mean 'nothing'?" in facetd("plugins nothin")[2]


def test_a_shown_strategy_has_a_line_for_each_component_and_reads_back(facetd):
    shown = facetd("strategies tsp")[1]
    assert "\n- - {use: pool, every: 1, max_depth: null}\n  - {use: subtour_mincut, " in shown
    Path("configs/copy.yaml").write_text(shown)
    assert facetd("strategies copy")[1] == shown


def test_plugins_lists_one_kind(facetd):
    code, out, _ = facetd("plugins heuristics")
    assert (code, [line for line in out.splitlines() if line[:1].strip()]) == (0, ["Heuristics"])
    assert "The empty basket." in out
    assert "depth_first" in facetd("plugins node_selectors")[1]
    assert "Did you mean 'separators'?" in facetd("plugins separator")[2]


def test_check(facetd):
    assert facetd("check")[0] == 0
    Path("plugins/_private.py").write_text("1 / 0")
    Path("configs/basket.yaml.bak").write_text("?")
    assert facetd("check a.txt basket configs plugins")[0] == 0
    Path("configs/bad.yaml").write_text("extends: basket\nheuristic: nothin")
    Path("plugins/bad.py").write_text("import absent")
    code, out, _ = facetd("check")
    assert code == 2
    assert "bad.yaml, line 2" in out
    assert "bad.py" in out


@pytest.mark.parametrize("command", ["check", "status"])
def test_a_name_that_the_system_refuses_is_an_input_error(facetd, command):
    assert facetd(f"{command} {'a' * 300}")[0] == 2


def test_a_solution_hides_no_line_of_the_summary():
    rows = _summary(Result(status="optimal", nodes=7, solution={"nodes": [1, 2]}), None)
    assert (rows["nodes"], rows["solution nodes"]) == ("7", "[1, 2]")
