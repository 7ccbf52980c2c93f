"""The `limits` section, with its units."""

import re
from typing import NamedTuple

from facetd.engine.pipeline import Limits
from facetd.strategy.document import YamlNode

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?"
_TERM = re.compile(rf"({_NUMBER})\s*([a-z%]*)\s*")


class _Quantity(NamedTuple):
    units: dict[str, float]
    examples: str
    whole: bool = False


_BYTES = {"": 1.0, "b": 1.0} | {
    prefix + ending: base**power
    for power, prefix in enumerate("kmgt", 1)
    for ending, base in [("", 1000.0), ("b", 1000.0), ("ib", 1024.0)]
}
_SECONDS = {"": 1, "ms": 1e-3, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_QUANTITIES = {
    "time": _Quantity(_SECONDS, "90 (seconds), 10m or 1h30m"),
    "gap": _Quantity({"": 1, "%": 0.01}, "0.005 or 0.5%"),
    "nodes": _Quantity({"": 1}, "100000", whole=True),
    "memory": _Quantity(_BYTES, "500MB or 4GB", whole=True),
}


def build_limits(section: YamlNode | None) -> Limits:
    entries = section.mapping("limits", _QUANTITIES) if section else {}
    amounts = {key: _amount(key, node) for key, node in entries.items() if node.value is not None}
    return Limits(**amounts)  # type: ignore[arg-type]


def amount(key: str, text: str, place: str) -> float:
    """A time or a memory size that is written as in `limits`. Raises `InputError`."""
    return _amount(key, YamlNode(text, place))


def _amount(key: str, node: YamlNode) -> float:
    units, examples, whole = _QUANTITIES[key]
    text = str(node.value).strip().lower()
    terms = _TERM.findall(text)
    # Only a time is a sum, and then each term needs its unit: "1 000" is not 1.
    is_sum = key == "time" and len(terms) > 1 and all(unit for _, unit in terms)
    understood = not _TERM.sub("", text) and all(unit in units for _, unit in terms)
    if not (understood and (len(terms) == 1 or is_sum)):
        raise node.error(f"the {key} limit cannot be {node.shown()}", f"Write it like {examples}.")
    amount = sum(float(number) * units[unit] for number, unit in terms)
    if key == "nodes" and amount % 1:
        raise node.error(f"the nodes limit must be a whole number, not {node.shown()}")
    if key == "memory" and amount < 1e6:
        cause = f"the memory limit is only {amount:g} bytes"
        raise node.error(cause, f"Give it a unit, like {examples}.")
    return round(amount) if whole else amount
