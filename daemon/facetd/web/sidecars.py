"""Changes the strategy that a sidecar names, and keeps the user's comments and layout."""

import contextlib
import json
import re
from typing import Any

import yaml

from facetd.api import InputError
from facetd.strategy.document import Document
from facetd.strategy.loader import parse

_PLAIN_NAME = re.compile(r"(?!(?:null|true|false)$)[a-z][\w-]*", re.IGNORECASE)
"""A name that YAML reads as text without quotes."""


def extending(text: str, file: str, strategy: str, problem: str | None) -> str:
    """The text of a sidecar, changed so that it extends `strategy`, which is for `problem`.

    A problem that the sidecar names would override the strategy's, so that name changes too.
    Raises `InputError` if the text is faulty, or cannot be changed without side effects.
    """
    root = parse(text, file)
    if not isinstance(root.value, dict | None):
        raise root.error("a sidecar must be a mapping", "Mend it or remove it.")
    wanted: dict[str, Any] = (root.plain() or {}) | {"extends": strategy}
    changes: dict[tuple[str, ...], str] = {("extends",): strategy}
    if problem and Document("", root).problem not in (None, problem):
        has_options = isinstance(wanted["problem"], dict)
        wanted["problem"] = wanted["problem"] | {"use": problem} if has_options else problem
        changes[("problem", "use") if has_options else ("problem",)] = problem
    # An alias can tie a value to others, so only reading the new text shows what it means.
    with contextlib.suppress(InputError, yaml.YAMLError):
        for keys, name in changes.items():
            text = _with_entry(text, keys, name)
        if parse(text, file).plain() == wanted:
            return text
    raise InputError(
        "the sidecar cannot be changed without altering its other entries",
        f"Write `extends: {strategy}` in it by hand.",
        file=file,
    )


def _with_entry(text: str, keys: tuple[str, ...], name: str) -> str:
    """Replaces the value that `keys` lead to, or else adds it as its mapping's first entry."""
    value = name if _PLAIN_NAME.fullmatch(name) else json.dumps(name, ensure_ascii=False)
    entry, newline = f"{keys[-1]}: {value}", "\r\n" if "\r\n" in text else "\n"
    node = yaml.compose(text, yaml.SafeLoader)
    if not isinstance(node, yaml.MappingNode):  # There are only comments.
        return text + newline * (text[-1:] not in ("", "\n")) + entry + newline
    for key in keys:
        found = next((item for own, item in node.value if own.value == key), None)
        if found is None:
            return _with_first_entry(text, node, entry, newline)
        node = found
    start, end = node.start_mark.index, node.end_mark.index
    return text[:start] + " " * (start == end) + value + text[end:]


def _with_first_entry(text: str, mapping: yaml.MappingNode, entry: str, newline: str) -> str:
    if not mapping.value:  # Only `{}` is empty.
        start = mapping.end_mark.index - 1
        return text[:start] + entry + text[start:]
    first = mapping.value[0][0].start_mark
    separator = ", " if mapping.flow_style else newline + " " * first.column
    return text[: first.index] + entry + separator + text[first.index :]
