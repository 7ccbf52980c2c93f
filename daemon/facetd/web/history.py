"""The runs of an instance, and what changed from each to the next."""

import functools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from facetd.service.storage import results
from facetd.service.store import RunRecord
from facetd.service.workspace import Workspace
from facetd.web.downloads import files_in
from facetd.web.schemas import RunEntry

_MOST_RUNS = 100


class _StoredResult(NamedTuple):
    nodes: int | None
    strategy: dict[str, Any] | None
    unit: str | None


def entries(workspace: Workspace, runs: list[RunRecord]) -> list[RunEntry]:
    """Describe `runs`, which come oldest first, and return their entries newest first."""
    listed = []
    content, strategy = None, None
    for run in runs[-_MOST_RUNS - 1 :]:
        folder = workspace.history / run.id
        record = _record(folder)
        changes = _differences("", strategy, record.strategy or strategy) if strategy else ()
        entry = RunEntry(
            **run.figures(),
            id=run.id,
            finished_at=run.finished_at,
            nodes=record.nodes,
            unit=record.unit,
            files=files_in(folder),
            input_changed=content not in (None, run.content),
            strategy_changes=list(changes),
        )
        listed.append(entry)
        content, strategy = run.content, record.strategy or strategy
    return listed[::-1][:_MOST_RUNS]


@functools.lru_cache(maxsize=4 * _MOST_RUNS)
def _record(folder: Path) -> _StoredResult:
    """Read what the history shows of a result. It never changes, so it is cached."""
    result = results.read(folder)
    unit = (result.get("reading") or {}).get("unit")
    return _StoredResult(result.get("nodes"), result.get("resolved_strategy"), unit)


def _differences(key: str, old: Any, new: Any) -> Iterator[str]:
    if old == new:
        return
    are_sections = isinstance(old, dict | None) and isinstance(new, dict | None)
    # The options of two different components have nothing to do with each other.
    if are_sections and (old or {}).get("use") == (new or {}).get("use"):
        old, new = old or {}, new or {}
        for name in old | new:
            yield from _differences(f"{key}.{name}".lstrip("."), old.get(name), new.get(name))
    elif isinstance(old, list) and isinstance(new, list):
        yield from _list_differences(key, old, new)
    else:
        yield f"{key}: {_brief(old)} → {_brief(new)}"


def _list_differences(key: str, old: list[Any], new: list[Any]) -> Iterator[str]:
    """Entries are called as in `--set`: by name or, where that does not serve, from 0."""
    before, after = _by_name(old), _by_name(new)
    if before is None or after is None:
        if len(old) != len(new):
            yield f"{key}: {_brief(old)} → {_brief(new)}"
            return
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(f"{key}.{position}", *pair)
        return
    kept = [name for name in after if name in before]
    if _layout(old, kept) != _layout(new, kept):
        yield f"{key}: {_brief(old)} → {_brief(new)}"
    else:
        for verb, names in (("removed", before), ("added", after)):
            if changed := [name for name in names if name not in kept]:
                yield f"{key}: {verb} {', '.join(changed)}"
    for name in kept:
        yield from _differences(f"{key}.{name}", before[name], after[name])


def _tiers(entries: list[Any]) -> list[list[Any]]:
    return [entry if isinstance(entry, list) else [entry] for entry in entries]


def _by_name(entries: list[Any]) -> dict[str, Any] | None:
    """None unless they are components, each listed once."""
    listed = [entry for tier in _tiers(entries) for entry in tier]
    named = {entry["use"]: entry for entry in listed if isinstance(entry, dict) and "use" in entry}
    return named if len(named) == len(listed) else None


def _layout(entries: list[Any], names: list[str]) -> list[list[str]]:
    """The order and the tiers of those components."""
    tiers = ([entry["use"] for entry in tier if entry["use"] in names] for tier in _tiers(entries))
    return [tier for tier in tiers if tier]


def _brief(value: Any) -> str:
    """Components go by their names."""
    if isinstance(value, list):
        return f"[{', '.join(map(_brief, value))}]"
    if isinstance(value, dict) and "use" in value:
        return str(value["use"])
    if value is None:
        return "none"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
