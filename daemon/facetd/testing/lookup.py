"""Problems, components and strategies by name, among installed plugins and a workspace's."""

import os
from functools import cached_property
from pathlib import Path

from facetd.api import Component, InputError, Problem
from facetd.engine.pipeline import Pipeline
from facetd.registry import Registry, load_registry
from facetd.strategy import Library, build
from facetd.strategy.library import Choice

AnyProblem = str | Problem | type[Problem]
Folder = str | os.PathLike[str]


class Lookup:
    def __init__(self, workspace: Folder | None) -> None:
        self._root = None if workspace is None else Path(workspace)
        if self._root and not self._root.is_dir():
            raise InputError("the workspace is not a folder", file=str(workspace))

    @cached_property
    def _registry(self) -> Registry:
        return load_registry(self._root and self._root / "plugins")

    def problem(self, problem: AnyProblem) -> Problem:
        if isinstance(problem, str):
            return self._registry.find(Problem, problem).component()
        return problem() if isinstance(problem, type) else problem

    def component(self, name: str, kinds: list[type[Component]], problem: str | None) -> Component:
        """The one of these kinds that has the name, and serves the problem if one is given."""
        named = [
            kind for kind in kinds if any(e.name == name for e in self._registry.entries(kind))
        ]
        if len(named) > 1:
            raise InputError(f"components of several kinds are called {name!r}", "Pass its class.")
        return self._registry.find((named or kinds)[0], name, problem).component()

    def pipeline(self, strategy: Choice) -> Pipeline:
        library = Library(self._root and self._root / "configs")
        return build(library.resolve(strategy), self._registry).pipeline
