import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

import facetd
from facetd.api import InputError, Problem
from facetd.cli import app
from facetd.registry import load_registry
from facetd.strategy import Library, build
from facetd.testing import CheckError, check_component, check_model
from tests.examples.packages import install, run

KINDS = {"separator": "tsp", "heuristic": "mip", "brancher": "knapsack", "reducer": "set-packing"}


@pytest.fixture
def new_plugin(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, ["new-plugin", *line.split()])


def test_the_packages_install_and_pass_their_own_tests(new_plugin, tmp_path):
    for kind, problem in KINDS.items():
        assert new_plugin(f"my-{kind} --kind {kind} --problem {problem}").exit_code == 0
    assert new_plugin("my-cover --kind problem").exit_code == 0
    folders = sorted(tmp_path.iterdir())
    install(site := tmp_path / "site", *folders)
    strict = "-W", "error::facetd.testing.IdleWarning"
    assert "20 passed" in run(site, "pytest", "-q", *strict, *(f / "tests" for f in folders))


@pytest.mark.parametrize("kind", KINDS)
def test_the_strategy_is_valid_for_every_problem(new_plugin, kind):
    for problem in (entry.name for entry in load_registry().entries(Problem)):
        assert new_plugin(f"mine --kind {kind} --problem {problem} --out {problem}").exit_code == 0
        registry = load_registry()
        registry.add_file(Path(problem, "src/mine/plugin.py"))
        strategy = build(Library(Path(problem, "src/mine/configs")).resolve("mine"), registry)
        assert (strategy.problem, registry.failures) == (problem, [])
        assert "'use': 'mine'" in str(strategy.data)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("taken", "exists already"),
        ("mine --out taken/notes.txt", "exists already"),
        ("mine --out taken/notes.txt/below", "cannot be written"),
        ("../up", "cannot name a package"),
        ("2opt", "cannot name a package"),
        ("class", "cannot name a package"),
        ("json", "a Python module"),
        ("greedy", "a component"),
        ("matching-grotschel-holland", "a strategy"),
        ("generic", "a plugin"),
        ("mine --problem tps", "tsp"),
        ("mine --kind cutter", "separator"),
    ],
)
def test_a_refusal_writes_nothing(new_plugin, line, message):
    Path("taken").mkdir()
    Path("taken/notes.txt").write_text("mine")
    result = new_plugin(line)
    assert result.exit_code == 2
    assert message in result.output
    assert sorted(map(str, Path().rglob("*"))) == ["taken", "taken/notes.txt"]
    assert Path("taken/notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("kind", "line"),
    [
        ("separator", "separators: [mine, inherited]"),
        ("heuristic", "heuristic: [inherited, mine]"),
        ("reducer", "reduce: [mine, inherited]"),
    ],
)
def test_the_strategy_inherits_the_defaults_components(new_plugin, kind, line):
    new_plugin(f"mine --kind {kind}")
    assert line in Path("mine/src/mine/configs/mine.yaml").read_text().splitlines()


@pytest.fixture
def drop_in(new_plugin):
    """The workspace `space`, with a new problem as a drop-in."""
    assert new_plugin("guards --kind problem").exit_code == 0
    shutil.copytree("guards/src/guards/configs", "space/configs")
    Path("space/plugins").mkdir()
    return Path(shutil.copy("guards/src/guards/plugin.py", "space/plugins/guards.py"))


def test_a_new_problem_works_as_a_drop_in(drop_in):
    result = facetd.solve("guards/example.txt", workspace="space")
    assert (result.problem, result.objective, result.warnings) == ("guards", 7, [])
    assert check_model("guards", strategy="guards", workspace="space").instances == 10
    assert check_component("guards_triangles", workspace="space").findings > 0
    Path("bad.txt").write_text("guards\nnode a 1\nedge a b\n")
    with pytest.raises(InputError, match="line 3"):
        facetd.solve("bad.txt", workspace="space")


def test_a_faulty_drop_in_is_caught_by_name(drop_in):
    drop_in.write_text(drop_in.read_text().replace("-1, -2)", "-1, -3)"))
    with pytest.raises(CheckError, match="guards_triangles"):
        check_component("guards_triangles", workspace="space")


def test_names_are_looked_up_only_in_their_own_workspace(drop_in):
    check_model("guards", instances=1, workspace="space")
    for workspace, cause in [(None, "there is no"), (".", "there is no"), ("gone", "not a folder")]:
        with pytest.raises(InputError, match=cause):
            check_component("guards_triangles", workspace=workspace)
    drop_in.write_text("import missing_library")
    with pytest.raises(InputError, match="missing_library"):
        check_model("guards", workspace="space")
