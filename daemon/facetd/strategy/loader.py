"""YAML 1.2 text to nodes.

PyYAML follows YAML 1.1, where `no` is false, `1e-6` is text and `010` is 8, and it lets a repeated
key win silently. So it only parses here; the values are made below.
"""

import functools
import math
import re
from pathlib import Path
from typing import Any

import yaml

from facetd.strategy.document import Node

MAX_BYTES = 1_000_000
MAX_DEPTH = 40
MAX_VALUES = 20_000

_UNTAGGED = "?"
_TEXT = "tag:yaml.org,2002:str"
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")


def read_text(path: Path) -> str:
    place = Node(None, str(path))
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise place.error(f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_BYTES:
        raise place.error(f"a strategy may have at most {MAX_BYTES:,} bytes")
    if content.isascii() and b"\0" not in content:
        return content.decode()
    from facetd.api import InputError
    from facetd.intake import decode_text

    try:
        return decode_text(content)
    except InputError as error:
        raise place.error(error.cause, "A strategy is YAML text.") from None


@functools.lru_cache(maxsize=64)  # Parsing takes longer than a small job does.
def parse(text: str, file: str, *, lines: bool = True) -> Node:
    """Raises `InputError`. Without `lines`, places name only `file`."""
    converter = _Converter(file, lines)
    try:
        root = yaml.compose(text, _Composer)
    except yaml.MarkedYAMLError as error:
        cause = " ".join(filter(None, [error.problem, error.context]))
        if error.context_mark and lines:
            cause += f" from line {error.context_mark.line + 1}"
        remedy = "Indent with spaces, not tabs." if "'\\t'" in cause else ""
        raise converter.place(error.problem_mark).error(f"not YAML: {cause}", remedy) from None
    except yaml.reader.ReaderError as error:
        place = Node(None, file, text.count("\n", 0, error.position) + 1 if lines else None)
        raise place.error("not YAML: it holds a control character") from None
    return Node(None, file) if root is None else converter.convert(root, 0)


class _Composer(yaml.SafeLoader):
    depth = 0

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return _TEXT if kind is yaml.ScalarNode and not implicit[0] else _UNTAGGED

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            problem = f"it is nested more than {MAX_DEPTH} levels deep"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=self.get_mark())
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class _Converter:
    """Expands aliases within a budget, since a few lines of them can stand for billions."""

    def __init__(self, file: str, lines: bool) -> None:
        self._file = file
        self._lines = lines
        self._values = 0

    def place(self, mark: Any) -> Node:
        return Node(None, self._file, mark.line + 1 if mark and self._lines else None)

    def convert(self, node: yaml.Node, depth: int) -> Node:
        place = self.place(node.start_mark)
        self._values += 1
        if self._values > MAX_VALUES or depth > MAX_DEPTH:
            limits = f"{MAX_VALUES:,} values or {MAX_DEPTH} levels"
            raise place.error(f"with its aliases expanded it has more than {limits}")
        if node.tag not in (_UNTAGGED, _TEXT):
            raise place.error(f"the tag {node.tag} is not supported", "Remove it.")
        if isinstance(node, yaml.SequenceNode):
            return place.holding([self.convert(item, depth + 1) for item in node.value])
        if isinstance(node, yaml.MappingNode):
            return place.holding(self._entries(node, depth + 1))
        return place.holding(node.value if node.tag == _TEXT else _scalar(node.value))

    def _entries(self, node: yaml.MappingNode, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        for key, value in node.value:
            place = self.place(key.start_mark)
            if not isinstance(key, yaml.ScalarNode):
                raise place.error("a key must be a name")
            if key.value in entries:
                raise place.error(f"the key '{key.value}' is repeated", "Keep one.")
            entries[key.value] = place.holding(self.convert(value, depth).value)
        if merged := entries.pop("<<", None):
            for source in merged.value if isinstance(merged.value, list) else [merged]:
                if not isinstance(source.value, dict):
                    raise merged.error("<< merges only mappings")
                entries = source.value | entries
        return entries


def _scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    return text
