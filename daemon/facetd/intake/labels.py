"""The names that a user's own objects go by, in messages, files and JSON."""

import datetime
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Originals(NamedTuple):
    """What a model's labels stand for in the user's data."""

    objects: Sequence[Any]
    positions: Sequence[int]
    """Where each of them is in that data, counted from 0."""


def plain(value: Any) -> Any:
    """The nearest that JSON can hold: a list for a tuple, and text for a date or any object."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        return [plain(member) for member in value]
    if isinstance(value, dict):
        return {text_of(key): plain(member) for key, member in value.items()}
    return text_of(value)


def text_of(value: Any) -> str:
    """As in a cell of a file. The text of a number gives exactly that number again."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        return str.strip(value)
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, tuple):
        return f"({', '.join(map(text_of, value))})"
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def distinct_texts(objects: Sequence[Any]) -> list[str]:
    """Texts that differ wherever the hashable objects do, as 1 and "1" must."""
    texts = list(map(text_of, objects))
    if len(set(texts)) == len(texts):
        return texts
    names = dict(zip(objects, texts, strict=True))
    counts = Counter(names.values())
    taken: set[str] = set()
    for each, text in names.items():
        name = repr(each) if counts[text] > 1 else text
        while name in taken:
            name += f" #{len(taken) + 1}"
        taken.add(name)
        names[each] = name
    return [names[each] for each in objects]
