"""`--set a.b=VALUE`."""

from collections.abc import Iterator

from facetd.spelling import suggest
from facetd.strategy.document import KEYS, YamlNode, merge
from facetd.strategy.loader import parse


def section_of(override: str) -> str:
    """The top-level key that an override changes."""
    return override.partition("=")[0].partition(".")[0].strip()


def apply_override(root: YamlNode, override: str) -> YamlNode:
    place = YamlNode(None, f"--set {override}")
    key, equals, text = override.partition("=")
    path = key.strip().split(".")
    if not equals or not all(path):
        raise place.error("not of the form KEY=VALUE", "An example: limits.time=10m")
    if path[0] == "extends":
        raise place.error("extends cannot be set", "Choose a strategy with --strategy.")
    place.holding({path[0]: place}).mapping("a strategy", KEYS)
    return _assign(root, path, parse(text, place.file, lines=False))


def _assign(node: YamlNode | None, path: list[str], value: YamlNode) -> YamlNode:
    if not path:
        return merge(node, value)
    step, rest = path[0], path[1:]
    if node is None or node.value is None:
        node = value.holding({})
    if isinstance(node.value, list):
        return _assign_in_list(node, path, value)
    node = node.spelt_out()
    if not isinstance(node.value, dict):
        raise value.error(f"{node.shown()} has no key '{step}'")
    if not rest:
        return merge(node, node.holding({step: value}))
    return node.holding(node.value | {step: _assign(node.get(step), rest, value)})


def _assign_in_list(node: YamlNode, path: list[str], value: YamlNode) -> YamlNode:
    step, items = path[0], list(node.value)
    if step.isdecimal():
        if int(step) >= len(items):
            cause = f"there is no entry {step} in a list of {len(items)}"
            raise value.error(cause, "Entries count from 0.")
        items[int(step)] = _assign(items[int(step)], path[1:], value)
        return node.holding(items)
    if step not in _names(node):
        raise value.error(f"the strategy does not list '{step}' there", suggest(step, _names(node)))
    for position, item in enumerate(items):
        if step in _names(item):
            items[position] = _assign(
                item, path if isinstance(item.value, list) else path[1:], value
            )
    return node.holding(items)


def _names(node: YamlNode) -> Iterator[str]:
    """Of a component, or of those in a list or in tiers."""
    if isinstance(node.value, list):
        for item in node.value:
            yield from _names(item)
    elif use := node.spelt_out().get("use"):
        yield str(use.value)
