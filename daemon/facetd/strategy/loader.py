"""YAML 1.2 text to nodes.

PyYAML follows YAML 1.1, where `no` is false, `1e-6` is text and `010` is 8, and it lets a repeated
key win silently. So it only parses here; the values are made below.
"""

import functools
import math
import os
import re
import unicodedata
from pathlib import Path
from typing import Any

import yaml

from facetd.strategy.document import YamlNode

_BYTES = "FACETD_YAML_MAX_BYTES"
_DEPTH = "FACETD_YAML_MAX_DEPTH"
_VALUES = "FACETD_YAML_MAX_VALUES"
# The default of each limit, and the most it may be. Python's stack bounds the depth.
_LIMITS = {_BYTES: (1_000_000, 10**9), _DEPTH: (40, 200), _VALUES: (20_000, 10**9)}

_UNTAGGED = "?"
_TEXT = "tag:yaml.org,2002:str"
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_LINE_START = re.compile(r"^[- \xa0]*(?:\w+[ \xa0]*:[ \xa0]*)?", re.MULTILINE)
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")


def read_text(path: Path) -> str:
    place, most = YamlNode(None, str(path)), _limit(_BYTES)
    try:
        with path.open("rb") as file:
            content = file.read(most + 1)
    except OSError as error:
        raise place.error(f"cannot be read: {error.strerror}") from None
    if len(content) > most:
        raise place.error(
            f"a strategy may have at most {most:,} bytes", f"To allow more, set {_BYTES}."
        )
    if content.isascii() and b"\0" not in content:
        return content.decode()
    from facetd.api import InputError
    from facetd.intake import decode_text

    try:
        text = unicodedata.normalize("NFC", decode_text(content))
    except InputError as error:
        raise place.error(error.cause, "A strategy is YAML text.") from None
    # Text copied from a web page has no-break spaces, which YAML would make part of a key.
    return _LINE_START.sub(lambda start: start[0].replace("\xa0", " "), text)


def parse(text: str, file: str, *, lines: bool = True) -> YamlNode:
    """Raises `InputError`. Without `lines`, places name only `file`."""
    return _parse(text, file, lines, _limit(_DEPTH), _limit(_VALUES))


def _limit(variable: str) -> int:
    default, most = _LIMITS[variable]
    text = os.environ.get(variable, "").strip() or str(default)
    if not (_INTEGER.fullmatch(text) and 1 <= int(text) <= most):
        remedy = f"Set it to a whole number from 1 to {most}."
        raise YamlNode(None, variable).error(f"the limit cannot be {text!r}", remedy)
    return int(text)


@functools.lru_cache(maxsize=64)  # Parsing takes longer than a small job does.
def _parse(text: str, file: str, lines: bool, max_depth: int, max_values: int) -> YamlNode:
    converter = _Converter(file, lines, max_depth, max_values)
    try:
        root = _Composer(text, max_depth).get_single_node()
    except yaml.MarkedYAMLError as error:
        cause = " ".join(filter(None, [error.problem, error.context]))
        if error.context_mark and lines:
            cause += f" from line {error.context_mark.line + 1}"
        remedy = "Indent with spaces, not tabs." if "'\\t'" in cause else ""
        raise converter.place(error.problem_mark).error(f"not YAML: {cause}", remedy) from None
    except yaml.reader.ReaderError as error:
        place = YamlNode(None, file, text.count("\n", 0, error.position) + 1 if lines else None)
        raise place.error("not YAML: it holds a control character") from None
    return YamlNode(None, file) if root is None else converter.convert(root, 0)


class _Composer(yaml.SafeLoader):
    def __init__(self, text: str, max_depth: int) -> None:
        super().__init__(text)
        self.depth = 0
        self.max_depth = max_depth

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        return _TEXT if kind is yaml.ScalarNode and not implicit[0] else _UNTAGGED

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        if self.depth > self.max_depth:
            problem = f"it is nested more than {self.max_depth} levels deep, the limit in {_DEPTH}"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=self.get_mark())
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class _Converter:
    """Expands aliases within a budget, since a few lines of them can stand for billions."""

    def __init__(self, file: str, lines: bool, max_depth: int, max_values: int) -> None:
        self._file = file
        self._lines = lines
        self._max_depth = max_depth
        self._max_values = max_values
        self._values = 0

    def place(self, mark: Any) -> YamlNode:
        return YamlNode(None, self._file, mark.line + 1 if mark and self._lines else None)

    def convert(self, node: yaml.Node, depth: int) -> YamlNode:
        place = self.place(node.start_mark)
        self._values += 1
        if self._values > self._max_values or depth > self._max_depth:
            limits = f"{self._max_values:,} values or {self._max_depth} levels"
            raise place.error(
                f"with its aliases expanded it has more than {limits}",
                f"To allow more, set {_VALUES} or {_DEPTH}.",
            )
        if node.tag not in (_UNTAGGED, _TEXT):
            raise place.error(f"the tag {node.tag} is not supported", "Remove it.")
        if isinstance(node, yaml.SequenceNode):
            return place.holding([self.convert(item, depth + 1) for item in node.value])
        if isinstance(node, yaml.MappingNode):
            return place.holding(self._entries(node, depth + 1))
        return place.holding(node.value if node.tag == _TEXT else _scalar(node.value))

    def _entries(self, node: yaml.MappingNode, depth: int) -> dict[str, YamlNode]:
        entries: dict[str, YamlNode] = {}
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
