"""Rules for the source that import-linter cannot state."""

import ast
import collections
import graphlib
from pathlib import Path

import grimp

ROOT = Path(__file__).parents[1]
SOURCES = [path for folder in ("daemon", "plugins") for path in (ROOT / folder).rglob("*.py")]
COMPONENTS = ("Reader", "Greedy", "LpGuidedTour")
"""Several problems have a component of each of these names, and its class is called after it."""


def test_one_name_means_one_class():
    modules = collections.defaultdict(list)
    for path in SOURCES:
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                modules[node.name].append(path.name)
    shared = {name: found for name, found in modules.items() if len(found) > 1}
    assert {name: found for name, found in shared.items() if not name.endswith(COMPONENTS)} == {}


def test_no_package_and_its_own_module_import_each_other():
    """import-linter looks for cycles only among the children of a package."""
    graph = grimp.build_graph("facetd", "facetd_plugins", cache_dir=None)
    modules = {name for name in graph.modules if not name.startswith("facetd.api")}
    imports = {name: graph.find_modules_directly_imported_by(name) & modules for name in modules}
    assert set(graphlib.TopologicalSorter(imports).static_order()) == modules
