"""Finds strategies by name, and lays them over what they extend."""

import functools
import itertools
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from facetd.entry_points import installed_plugins
from facetd.spelling import suggest
from facetd.strategy.document import INHERITED, KEYS, Document, YamlNode, merge
from facetd.strategy.loader import parse, read_text
from facetd.strategy.overrides import apply_override, section_of

SUFFIXES = (".yaml", ".yml")

Choice = str | os.PathLike[str] | Mapping[str, Any]
"""A strategy's name, its file or its data."""


def sidecar_of(instance: Path) -> Path | None:
    """`a.tsp.yaml` for `a.tsp`, if there is one."""
    path = Path(f"{instance}.yaml")
    return path if os.path.isfile(path) else None  # noqa: PTH113


@dataclass(frozen=True)
class _File:
    path: Path
    text: str | None = None
    """From a snapshot; None to read the disk."""

    def load(self) -> YamlNode:
        text = read_text(self.path) if self.text is None else self.text
        return parse(text, str(self.path))


class Library:
    """The user's strategies, which shadow the shipped ones.

    `texts`, as name → YAML, stands in for the files of `folder`.
    """

    def __init__(self, folder: Path | None = None, texts: Mapping[str, str] | None = None) -> None:
        self._folder = folder
        self._texts = None if texts is None else dict(texts)

    def names(self) -> list[str]:
        return sorted(self._own().keys() | _shipped().keys())

    def is_shipped(self, name: str) -> bool:
        """Whether the name means a shipped strategy, with none of the user's in its way."""
        shipped, own = _shipped().get(name), self._own().get(name)
        return shipped is not None and (own is None or own.path.resolve() == shipped.path)

    def resolve(
        self,
        name_or_path: Choice | None,
        overrides: Sequence[str] = (),
        *,
        sidecar: Path | None = None,
        problem: str | None = None,
        force: bool = False,
    ) -> Document:
        """Lay a strategy over what it extends, the sidecar over that, and the overrides on top.

        A strategy that names no problem, or None, lies over the default strategy of the problem
        that the overrides or the sidecar name, or else of `problem`. A sidecar that extends a
        strategy, or names another problem, sets `name_or_path` aside, unless `force` is on.
        """
        seen: list[str] = []
        name, root = self._chosen(name_or_path, seen)
        top = _checked(_File(sidecar).load()) if sidecar else root.holding({})
        if force and name_or_path is not None:
            top = top.without("extends")
            top = _without_problem_name(top) if _problem(root) else top
        if sidecar and (parent := top.get("extends")):
            seen = [os.path.realpath(sidecar)]
            name, root = self._named(parent.text("extends"), parent, sidecar.parent, seen)
        elif _problem(top) and _problem(root) not in (None, _problem(top)):
            seen = []
            name, root = self._chosen(None, seen)

        if _problem(root) is None:
            naming = (override for override in overrides if section_of(override) == "problem")
            wanted = functools.reduce(apply_override, naming, top)
            if problem := _problem(wanted) or problem:
                name = name or problem
                root = merge(self._default(problem, seen), root)
        root = merge(root, top.without("extends")) if sidecar else root
        return Document(name, functools.reduce(apply_override, overrides, root))

    def _chosen(self, choice: Choice | None, seen: list[str]) -> tuple[str, YamlNode]:
        if choice is None:
            return "", YamlNode({}, "the strategy")
        if isinstance(choice, Mapping):
            return "custom", self._extended(YamlNode.wrap(choice, "the strategy"), Path(), seen)
        if isinstance(choice, str):
            return self._named(choice, YamlNode(None, ""), Path(), seen)
        return Path(choice).stem, self._loaded(_File(Path(choice)), seen)

    def _default(self, problem: str, seen: list[str]) -> YamlNode:
        bare = YamlNode.wrap({"problem": problem}, "the strategy")
        for file in self._candidates(problem):
            if os.path.realpath(file.path) not in seen:
                root = self._loaded(file, seen).without("description")
                return root if _problem(root) else merge(self._default(problem, seen), root)
        return bare

    def _named(
        self, name: str, place: YamlNode, folder: Path, seen: list[str]
    ) -> tuple[str, YamlNode]:
        """A name that is already on the way here means the strategy that it shadows."""
        files = self._candidates(name)
        if not files and (name.endswith(SUFFIXES) or os.sep in name):
            if not os.path.exists(folder / name):  # noqa: PTH110
                remedy = suggest(Path(name).stem, self.names())
                raise place.error(f"there is no strategy file {folder / name}", remedy)
            files = [_File(folder / name)]
        if not files:
            raise place.error(f"there is no strategy '{name}'", suggest(name, self.names()))
        for file in files:
            if os.path.realpath(file.path) not in seen:
                return file.path.stem, self._loaded(file, seen)
        circle = " → ".join(Path(path).stem for path in [*seen, str(files[0].path)])
        raise place.error(f"strategies extend each other in a circle: {circle}")

    def _loaded(self, file: _File, seen: list[str]) -> YamlNode:
        seen.append(os.path.realpath(file.path))
        return self._extended(file.load(), file.path.parent, seen)

    def _extended(self, root: YamlNode, folder: Path, seen: list[str]) -> YamlNode:
        root = _checked(root)
        if parent := root.get("extends"):
            _, base = self._named(parent.text("extends"), parent, folder, seen)
            root = merge(base.without("description"), root)
        elif problem := _problem(root):
            _refuse_inherited(root, problem)
        return root.without("extends")

    def _candidates(self, name: str) -> list[_File]:
        return [files[name] for files in (self._own(), _shipped()) if name in files]

    def _own(self) -> dict[str, _File]:
        if self._texts is None:
            return _files_in(self._folder) if self._folder else {}
        folder = self._folder or Path("configs")
        return {name: _File(folder / f"{name}.yaml", text) for name, text in self._texts.items()}


def _checked(root: YamlNode) -> YamlNode:
    root = root.holding({}) if root.value is None else root
    root.mapping("a strategy", KEYS)
    return root


def _refuse_inherited(root: YamlNode, problem: str) -> None:
    lists = (node.value for node in root.value.values() if isinstance(node.value, list))
    for item in itertools.chain(*lists):
        if item.value == INHERITED:
            cause = "there is no list to inherit, as the strategy extends none"
            raise item.error(cause, f"Add `extends: {problem}`.")


def _problem(root: YamlNode) -> str | None:
    return Document("", root).problem


def _without_problem_name(root: YamlNode) -> YamlNode:
    """The problem's options stay, because they are part of the instance."""
    named = root.get("problem")
    if named is None or not isinstance(named.value, dict):
        return root.without("problem")
    return root.holding(root.value | {"problem": named.without("use")})


def _files_in(folder: Path) -> dict[str, _File]:
    paths = (path for suffix in reversed(SUFFIXES) for path in folder.glob(f"*{suffix}"))
    return {path.stem: _File(path) for path in paths if not path.name.startswith((".", "~", "#"))}


def _shipped() -> dict[str, _File]:
    return {name: file for folder in _shipped_folders() for name, file in _files_in(folder).items()}


@functools.cache
def _shipped_folders() -> list[Path]:
    """The `configs` folder beside each installed plugin's module, and last our own."""
    from importlib import util

    folders = []
    for module in sorted(point.module for point in installed_plugins()):
        # Only the top package is looked up, because finding a submodule would import its parents.
        top, *parts = module.split(".")
        spec = util.find_spec(top)
        for location in (spec and spec.submodule_search_locations) or ():
            path = Path(location, *parts)
            folders.append((path if path.is_dir() else path.parent) / "configs")
    package = Path(__file__).resolve().parents[1]
    in_wheel, in_checkout = package / "configs", package.parents[1] / "configs"
    return [*folders, in_wheel if in_wheel.is_dir() else in_checkout]
