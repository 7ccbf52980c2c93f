"""Strategy data in which each value remembers where it was written."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from facetd.spelling import suggest

KEYS = (
    "description",
    "extends",
    "problem",
    "input",
    "read",
    "limits",
    "reduce",
    "heuristic",
    "root_lp",
    "separators",
    "branching",
    "loop",
    "proof",
)
READING_KEYS = ("problem", "input", "read")
"""Those that say which instance a file holds. The others only say how to solve it."""
INHERITED = "inherited"
"""In a list, it stands for the entries of the list that this one replaces."""


@dataclass(frozen=True)
class YamlNode:
    """A scalar, a list of nodes or a dict of nodes. A dict's values bear the lines of its keys."""

    value: Any
    file: str
    line: int | None = None

    @staticmethod
    def wrap(data: Any, file: str) -> YamlNode:
        if isinstance(data, Mapping):
            return YamlNode(
                {str(key): YamlNode.wrap(item, file) for key, item in data.items()}, file
            )
        if isinstance(data, list | tuple):
            return YamlNode([YamlNode.wrap(item, file) for item in data], file)
        node = YamlNode(data.tolist() if hasattr(data, "tolist") else data, file)
        if not isinstance(node.value, str | int | float | None):
            raise node.error(f"{data!r} is not a number, text, a list or a mapping")
        if isinstance(node.value, float) and not math.isfinite(node.value):
            raise node.error(f"{data} is not a finite number", "For no limit, use None.")
        return node

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        if isinstance(self.value, list):
            return [node.plain() for node in self.value]
        return self.value

    def holding(self, value: Any) -> YamlNode:
        return replace(self, value=value)

    def get(self, key: str) -> YamlNode | None:
        """The entry of a mapping, unless it is missing or null."""
        node = self.value.get(key) if isinstance(self.value, dict) else None
        return None if node is None or node.value is None else node

    def without(self, *keys: str) -> YamlNode:
        return self.holding({key: node for key, node in self.value.items() if key not in keys})

    def spelt_out(self) -> YamlNode:
        """A bare component name as `{use: name}`."""
        return self.holding({"use": self}) if isinstance(self.value, str) else self

    def text(self, what: str) -> str:
        if not isinstance(self.value, str):
            raise self.error(f"{what} must be a name, not {self.shown()}")
        return self.value

    def mapping(self, what: str, known: Iterable[str]) -> dict[str, YamlNode]:
        """The entries, which must all have known keys."""
        known = list(known)
        if not isinstance(self.value, dict):
            remedy = f"Its keys are: {', '.join(known)}."
            raise self.error(f"{what} must be `key: value` pairs, not {self.shown()}", remedy)
        for key, node in self.value.items():
            if key not in known:
                raise node.error(f"{what} has no key '{key}'", suggest(key, known))
        return self.value

    def shown(self) -> str:
        text = json.dumps(self.plain(), ensure_ascii=False)
        return text if len(text) <= 60 else f"{text[:57]}..."

    def error(self, cause: str, remedy: str = "") -> Exception:
        """An `InputError` at this place."""
        from facetd.api import InputError  # Importing the API loads NumPy and pydantic.

        return InputError(cause, remedy, file=self.file, line=self.line)


def merge(base: YamlNode | None, top: YamlNode) -> YamlNode:
    """Mappings merge, all else replaces, and so does a mapping that uses another component."""
    if base is not None and isinstance(top.value, list):
        return _spliced(base, top)
    if base is None or not isinstance(top.value, dict):
        return top
    base = base.spelt_out()
    if not isinstance(base.value, dict):
        return top
    old, new = base.get("use"), top.get("use")
    if old and new and old.value != new.value:
        return top
    entries = dict(top.value)
    # Naming the problem again keeps its options, because they are part of the instance.
    problem = base.get("problem")
    if problem and isinstance(problem.value, dict) and "problem" in entries:
        entries["problem"] = entries["problem"].spelt_out()
    merged = {key: merge(base.value.get(key), node) for key, node in entries.items()}
    return top.holding(base.value | merged)


def _spliced(base: YamlNode, top: YamlNode) -> YamlNode:
    entries = base.value if isinstance(base.value, list) else [base]
    parts = (entries if item.value == INHERITED else [item] for item in top.value)
    return top.holding([item for part in parts for item in part])


@dataclass(frozen=True)
class Document:
    """A strategy with `extends` and overrides applied, not yet checked against the plugins."""

    name: str
    root: YamlNode

    @property
    def data(self) -> dict[str, Any]:
        return self.root.plain()

    @property
    def problem(self) -> str | None:
        node = self.root.get("problem")
        if node and isinstance(node.value, dict):
            node = node.get("use")
        return node.text("problem") if node else None

    @property
    def problem_options(self) -> list[str]:
        """The keys that the problem is given, which may be there before its name is."""
        node = self.root.get("problem")
        return list(node.without("use").value) if node and isinstance(node.value, dict) else []

    @property
    def digest(self) -> str:
        """A hash that ignores comments, layout, the order of keys and the description."""
        text = json.dumps(self.root.without("description").plain(), sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()
