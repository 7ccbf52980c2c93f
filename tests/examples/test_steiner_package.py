import ast
import json
import shutil
from pathlib import Path

import pytest

from tests.examples.packages import install, run

PACKAGE = Path(__file__).parents[2] / "examples" / "steiner"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    install(target := tmp_path_factory.mktemp("site"), PACKAGE)
    return target


def test_it_passes_its_own_tests(site):
    assert " passed" in run(site, "pytest", "-q", "-p", "no:cacheprovider", cwd=PACKAGE)


def test_the_daemon_solves_with_it(site, tmp_path):
    shutil.copytree(PACKAGE / "instances", tmp_path / "instances")
    run(site, "facetd", "serve", tmp_path, "--once", "--workers", 1, "--no-web")
    folder = tmp_path / "results" / "villages.stp"
    result = json.loads((folder / "result.json").read_text())
    assert (result["strategy"], result["status"]) == ("steiner-tree", "optimal")
    assert result["objective"] == 70
    assert (folder / "tree.csv").read_text().count("\n") == 1 + len(result["solution"]["edges"])


def test_it_imports_only_the_public_api():
    nodes = [
        n for path in PACKAGE.glob("src/*/*.py") for n in ast.walk(ast.parse(path.read_text()))
    ]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {
        alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names
    }
    ours = {name for name in modules if name.split(".")[0] in ("facetd", "facetd_plugins")}
    assert ours == {"facetd.api"}
