import json
import signal

import pytest

import facetd
from facetd.registry import load_registry
from facetd.run import warm_up
from facetd.strategy import Library
from tests.run.running import run_file
from tests.run.workspaces import ITEMS, OPTIMUM, make_workspace


@pytest.fixture
def workspace(tmp_path):
    return make_workspace(tmp_path)


def run(workspace, text=None, **options):
    if text is not None:
        (workspace / "a.txt").write_text(text)
    registry, library = load_registry(workspace / "plugins"), Library(workspace / "configs")
    return run_file(workspace / "a.txt", registry=registry, library=library, **options)


def test_a_file_is_detected_and_solved(workspace):
    events = []
    result = run(workspace, on_event=events.append, overrides=["heuristic.nothing.tries=4"])
    data = json.loads(result.to_json())
    assert (data["status"], data["problem"], data["sense"]) == ("optimal", "basket", "max")
    assert data["objective"] == data["bound"] == OPTIMUM
    assert data["solution"] == {"items": [2, 3]}
    assert data["resolved_strategy"]["heuristic"][0]["tries"] == 4
    assert result.files == {"items.txt": "2 3"}
    assert [e.data["objective"] for e in events if e.kind == "incumbent"][-1] == OPTIMUM


def test_a_sidecar_sets_reader_options(workspace):
    (workspace / "a.txt.yaml").write_text("read: {use: basket, spare: 10}")
    assert run(workspace).objective == 180


def test_two_possible_problems_are_not_guessed_at(workspace):
    assert "basket or hamper" in run(workspace, f"EITHER{ITEMS}").error
    assert run(workspace, strategy="basket").problem == "basket"
    result = run(workspace, overrides=["problem=hamper"])
    assert (result.problem, result.objective) == ("hamper", OPTIMUM)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "in/a.txt: the file is empty"),
        ("dear diary", {}, "in/a.txt: the content is in no known format"),
        ("BASKET/5/1", {}, "in/a.txt, line 2: an item has no weight"),
        (None, {"strategy": "baskt"}, "there is no strategy 'baskt'. Did you mean 'basket'?"),
    ],
)
def test_bad_input(workspace, text, options, message):
    result = run(workspace, text, name="in/a.txt", **options)
    assert (result.status, result.error_kind) == ("error", "input")
    assert result.error.startswith(message)


def test_a_reader_may_find_the_instance_infeasible(workspace):
    result = run(workspace, "BASKET/-1/1/1")
    assert (result.status, result.reason) == ("infeasible", "the capacity is negative")


def test_a_raising_component_is_named(workspace):
    result = run(workspace, overrides=["separators=faulty"])
    assert (result.status, result.error_kind) == ("error", "internal")
    assert "faulty" in result.error
    assert "(basket.py, line" in result.error


@pytest.mark.parametrize("line", ["return source.text.startswith((", "numbers = np.array("])
def test_a_raising_reader_is_named(workspace, line):
    plugin = workspace / "plugins/basket.py"
    plugin.write_text(plugin.read_text().replace(line, f"1 / 0; {line}"))
    result = run(workspace)
    assert result.error_kind == "internal"
    assert "reader 'basket' of the plugin basket.py raised ZeroDivisionError" in result.error


@pytest.mark.parametrize(
    ("text", "error_kind"),
    [
        ('{"solution": {"items": [2, 3]}}', None),
        ('{"items": [2, 3]}', None),
        ('{"items": [1, 2, 3]}', "input"),
        ('{"solution": null}', "input"),
        ("2 3", "input"),
    ],
)
def test_debug_solution(workspace, text, error_kind):
    (workspace / "known.json").write_text(text)
    assert run(workspace, debug_solution=workspace / "known.json").error_kind == error_kind


def test_warming_up_reports_a_broken_strategy(workspace):
    registry = load_registry(workspace / "plugins")
    assert warm_up(registry, Library(workspace / "configs"), ["basket"]) == []
    broken = Library(None, {"basket": "problem: basket\nheuristic: absent"})
    [failure] = warm_up(registry, broken, ["basket"])
    assert "absent" in failure


def test_the_library_call(workspace):
    model = facetd.model("basket", [60, 100, 120], [10, 20, 30], 50, workspace=workspace)
    strategy = {"extends": "basket", "limits": {"nodes": 1000}}
    result = facetd.solve(
        model, strategy, time_limit="1m", overrides={"loop.fixing": False}, workspace=workspace
    )
    assert (result.status, result.objective) == ("optimal", OPTIMUM)
    limits = result.resolved_strategy["limits"]
    assert (limits["time"], limits["nodes"]) == (60, 1000)
    assert result.resolved_strategy["loop"]["fixing"] is False
    with pytest.raises(facetd.InputError, match="is for hamper, not basket"):
        facetd.solve(model, {"problem": "hamper"}, workspace=workspace)
    with pytest.raises(facetd.InputError, match=r"absent\.txt"):
        facetd.solve(workspace / "absent.txt")


def test_ctrl_c_in_the_library_call_returns_the_best_so_far(workspace):
    def interrupt(event):
        if event.kind == "incumbent" and event.data["objective"] == 0:
            signal.raise_signal(signal.SIGINT)

    before = signal.getsignal(signal.SIGINT)
    result = facetd.solve(workspace / "a.txt", on_event=interrupt, workspace=workspace)
    assert (result.status, result.objective) == ("cancelled", 0)
    assert signal.getsignal(signal.SIGINT) is before
