import os
import subprocess
import sys

import pytest

from facetd.api import InputError
from facetd.strategy import Library

BASE = """
problem: p
limits: {time: 10m, nodes: 5}
heuristic: [a, {use: b, kicks: 1}]
separators: [[c, d], e]
branching: {use: f, size: 1}
"""


def library(**texts):
    return Library(None, {"p": BASE, "q": "problem: q", **texts})


def test_mappings_merge_and_lists_replace():
    text = "extends: p\nlimits: {time: 1}\nheuristic: [z]\nbranching: {select: s}"
    data = library(x=text).resolve("x").data
    assert data["limits"] == {"time": 1, "nodes": 5}
    assert data["heuristic"] == ["z"]
    assert data["branching"] == {"use": "f", "size": 1, "select": "s"}


def test_inherited_stands_for_the_list_below():
    text = "extends: p\nheuristic: [y, inherited, z]\nseparators: [inherited, [x]]"
    data = library(x=text).resolve("x", ["separators=[w, inherited]"]).data
    assert data["heuristic"] == ["y", "a", {"use": "b", "kicks": 1}, "z"]
    assert data["separators"] == ["w", ["c", "d"], "e", ["x"]]


def test_inherited_waits_for_the_default_strategy_of_the_problem():
    texts = {"x": "separators: [inherited, x]", "y": "extends: x\nseparators: [inherited, y]"}
    data = library(**texts).resolve("y", problem="p").data
    assert data["separators"] == [["c", "d"], "e", "x", "y"]


def test_a_changed_use_replaces():
    data = library(x="extends: p\nbranching: {use: g}").resolve("x").data
    assert data["branching"] == {"use": "g"}


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("limits.time=null", {"time": None, "nodes": 5}),
        ("heuristic.b.kicks=7", ["a", {"use": "b", "kicks": 7}]),
        ("heuristic.0.every=2", [{"use": "a", "every": 2}, {"use": "b", "kicks": 1}]),
        ("separators.d.every=2", [["c", {"use": "d", "every": 2}], "e"]),
        ("separators=[x]", ["x"]),
        ("branching.use=g", {"use": "g"}),
        ("loop.fixing=false", {"fixing": False}),
    ],
)
def test_overrides(override, expected):
    section = override.replace("=", ".").split(".")[0]
    assert library().resolve("p", [override]).data[section] == expected


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("limits.time", "KEY=VALUE"),
        ("limit.time=1", "Did you mean 'limits'"),
        ("heuristic.z.kicks=1", "Choose from: a, b"),
        ("heuristic.2.kicks=1", "no entry 2"),
        ("limits.nodes.x=1", "5 has no key 'x'"),
    ],
)
def test_bad_overrides(override, message):
    with pytest.raises(InputError, match=f"--set .*{message}"):
        library().resolve("p", [override])


def test_the_digest_follows_meaning():
    texts = ["problem: p\nloop: {a: 1}", "# c\nloop:\n  a: 1\nproblem: p\ndescription: d"]
    same, also, other = (library(x=text).resolve("x").digest for text in [*texts, "problem: p"])
    assert same == also != other


def test_a_circle_is_refused():
    with pytest.raises(InputError, match=r"y\.yaml, line 1: .* x → y → x"):
        library(x="extends: y", y="extends: x").resolve("x")


@pytest.mark.parametrize("first_line", ["extends: tsp", ""])
def test_a_shadow_extends_the_shipped_strategy(tmp_path, first_line):
    (tmp_path / "tsp.yaml").write_text(f"{first_line}\nlimits: {{nodes: 3}}")
    data = Library(tmp_path).resolve("tsp", problem="tsp").data
    assert data["limits"]["nodes"] == 3
    assert data["separators"] == Library(None).resolve("tsp").data["separators"]


def test_a_file_extends_its_neighbour(tmp_path):
    (tmp_path / "a.yaml").write_text("extends: b.yaml")
    (tmp_path / "b.yaml").write_text("problem: q")
    assert Library(None).resolve(str(tmp_path / "a.yaml")).data == {"problem": "q"}


@pytest.mark.parametrize(
    ("text", "chosen", "force", "expected"),
    [
        ("", None, False, "p"),
        ("", "q", False, "q"),
        ("extends: q", "p", False, "q"),
        ("problem: q", "p", False, "q"),
        ("extends: q", "p", True, "p"),
        ("extends: q", None, True, "q"),
    ],
)
def test_sidecars(tmp_path, text, chosen, force, expected):
    sidecar = tmp_path / "a.txt.yaml"
    sidecar.write_text(f"{text}\nlimits: {{gap: 1%}}")
    document = library().resolve(chosen, sidecar=sidecar, problem="p", force=force)
    assert document.name == document.problem == expected
    assert document.data["limits"]["gap"] == "1%"
    assert ("heuristic" in document.data) == (expected == "p")


def test_an_installed_plugin_ships_strategies_without_being_imported(tmp_path):
    for name, text in {
        "far/__init__.py": "raise RuntimeError",
        "far/configs/far.yaml": "problem: far",
        "far-1.dist-info/METADATA": "Name: far\nVersion: 1",
        "far-1.dist-info/entry_points.txt": "[facetd]\nfar = far.plugin",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    code = (
        "import sys; from facetd.strategy import Library;"
        "print(Library(None).resolve('far').problem, {'numpy', 'pydantic'} & set(sys.modules))"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert output == "far set()\n"
