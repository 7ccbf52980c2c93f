"""docs/reference/plugin-api.md covers every hook and public name."""

import importlib
import re
import shutil
import sys
from pathlib import Path

import pytest

import facetd
from facetd.api import hooks
from facetd.registry import load_registry

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "reference" / "plugin-api.md").read_text("utf-8")
HOOKS = {name for name, value in vars(hooks).items() if hasattr(value, "facetd_spec")}


def test_every_hook_is_documented():
    assert set(re.findall(r"^\| `(facetd_\w+)` \|", MANUAL, re.MULTILINE)) == HOOKS
    assert all(getattr(hooks, name).__doc__ for name in HOOKS)


def test_every_hook_is_exercised(tmp_path):
    (tmp_path / "plugins").mkdir()
    shutil.copy(Path(__file__).with_name("every_hook.py"), tmp_path / "plugins")
    (instance := tmp_path / "a.txt").write_text("spy")
    strategy = dict.fromkeys(["reduce", "heuristic", "root_lp", "separators"], "spy")
    strategy |= {"problem": "knapsack", "branching": {"use": "spy", "select": "spy"}}
    facetd.model("spy", workspace=tmp_path)
    assert facetd.solve(instance, strategy, workspace=tmp_path).objective == 9
    result = facetd.solve(instance, strategy, workspace=tmp_path, proof=True)
    assert facetd.verify(instance, result, workspace=tmp_path).holds
    entries = load_registry(tmp_path / "plugins").entries()
    module = next(entry.component.__module__ for entry in entries if entry.name == "spy")
    assert sys.modules[module].USED == HOOKS


@pytest.mark.parametrize(
    "module", ["facetd.api", "facetd.testing", "facetd_plugins.graphs", "facetd_plugins.tsp"]
)
def test_every_public_name_is_documented(module):
    package, section = importlib.import_module(module), MANUAL.partition("## Public names")[2]
    assert all(hasattr(package, name) for name in package.__all__)
    assert [name for name in package.__all__ if f"`{name}`" not in section] == []
