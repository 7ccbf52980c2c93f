"""Strict JSON, with numbers kept as they are written and a line for every array and object."""

import json
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from facetd.api import Indices, InputError
from facetd.intake.documents.grid import MAX_DEPTH, Number, too_deep

CONTAINERS = (dict, list)
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}\n'))
_SPACE = re.compile(r"[\s\x1e]*")  # RFC 8142 puts a record separator before each value.
_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*+")(\s*+:)?|[{}]|NaN')


class _Outline(NamedTuple):
    """For each array and object, in the order in which they open: its depth and its line."""

    depths: Indices
    lines: Indices


class JsonNode(NamedTuple):
    """An array or an object, with its place in the document."""

    value: Any
    position: int
    outline: _Outline

    @property
    def line(self) -> int:
        return int(self.outline.lines[self.position])

    def children(self) -> dict[Any, "JsonNode"]:
        """The arrays and objects directly within this one, by their key or index."""
        items = self.value.items() if type(self.value) is dict else enumerate(self.value)
        inner = ((key, value) for key, value in items if type(value) in CONTAINERS)
        return {
            key: JsonNode(value, position, self.outline)
            for (key, value), position in zip(inner, self._inner().tolist(), strict=True)
        }

    def entry_lines(self) -> list[int]:
        """The line of each entry. A scalar gets the line of this node."""
        lines = self.outline.lines[self._inner()].tolist()
        if len(lines) == len(self.value):
            return lines
        line, inner = self.line, iter(lines)
        return [next(inner) if type(each) in CONTAINERS else line for each in entries(self.value)]

    def _inner(self) -> Indices:
        depths, first, reach = self.outline.depths, self.position + 1, 64
        depth = depths[self.position]
        # Doubling keeps the cost in proportion to this node, and not to the whole document.
        while first + reach < len(depths) and depths[first : first + reach].min() > depth:
            reach *= 2
        ahead = depths[first : first + reach]
        within = np.logical_and.accumulate(ahead > depth)
        return (first + np.flatnonzero(within & (ahead == depth + 1))).astype(np.int32)


class _NotStrictError(Exception):
    """A repeated key or NaN, whose place the decoder does not tell."""


def entries(container: Any) -> Iterable[Any]:
    """The values of an array or of an object."""
    return container.values() if type(container) is dict else container


def kinds(container: Any) -> set[type]:
    """The types of the values in an array or in an object."""
    return set(map(type, entries(container)))


def parse_json(text: str) -> JsonNode:
    """The document. Several values in a row, as in JSON Lines, count as an array of them."""
    outline = _outline(text)
    decoder = json.JSONDecoder(
        object_pairs_hook=_object,
        parse_float=Number,
        parse_int=Number,
        parse_constant=_constant,
        strict=False,  # People leave tabs in strings.
    )
    values, offset = [], _after_space(text, 0)
    try:
        while offset < len(text):
            if text[offset] not in "[{":
                raise json.JSONDecodeError("text follows its end", text, offset)
            value, offset = decoder.raw_decode(text, offset)
            values.append(value)
            offset = _after_space(text, offset)
    except json.JSONDecodeError as error:
        raise _damaged(error) from None
    except _NotStrictError:
        raise _first_laxity(text) from None
    return JsonNode(values[0], 1, outline) if len(values) == 1 else JsonNode(values, 0, outline)


def _after_space(text: str, offset: int) -> int:
    space = _SPACE.match(text, offset)
    return space.end() if space else offset


def _outline(text: str) -> _Outline:
    """Refuses deep nesting, before the decoder recurses. The first entry is the text as a whole."""
    data = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    signs = np.frombuffer(data.translate(None, _NOT_STRUCTURE), np.uint8)
    outside = ~np.logical_xor.accumulate(signs == ord('"'))
    opens = ((signs == ord("[")) | (signs == ord("{"))) & outside
    closes = ((signs == ord("]")) | (signs == ord("}"))) & outside
    depths = np.cumsum(opens.view(np.int8) - closes.view(np.int8), dtype=np.int32)[opens]
    lines = np.cumsum(signs == ord("\n"), dtype=np.int32)[opens] + 1
    if depths.max() > MAX_DEPTH:
        raise too_deep(int(lines[(depths > MAX_DEPTH).argmax()]))
    return _Outline(np.insert(depths, 0, 0), np.insert(lines, 0, lines[0]))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise _NotStrictError
    return members


def _constant(word: str) -> Number:
    """Python writes `Infinity` for a pair that is forbidden."""
    if word == "NaN":
        raise _NotStrictError
    return Number(word.replace("Infinity", "inf"))


def _first_laxity(text: str) -> InputError:
    keys: list[set[str]] = []
    cause, remedy = "NaN is not a number", "Write a number there, or null for none."
    for token in _TOKEN.finditer(text):
        if token[0] == "NaN":
            break
        if token[0] == "{":
            keys.append(set())
        elif token[0] == "}":
            keys.pop()
        elif token[2]:
            key = json.loads(token[1], strict=False)
            if key in keys[-1]:
                cause, remedy = f"an object has the key {key[:60]!r} twice", "Keep one."
                break
            keys[-1].add(key)
    return InputError(cause, remedy, line=text.count("\n", 0, token.start()) + 1)


def _damaged(error: json.JSONDecodeError) -> InputError:
    if error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated"):
        return InputError("the JSON is cut short", "Copy the whole file again.", line=error.lineno)
    fault = error.msg[0].lower() + error.msg[1:].removesuffix(" at")
    return InputError(
        f"the JSON is damaged at column {error.colno} ({fault})",
        "Correct it. JSON has double quotes, no comments, and no comma before a closing bracket.",
        line=error.lineno,
    )
