"""The installed plugins' entry points."""

import contextlib
import functools
import os
import sys
from importlib import metadata


def installed_plugins() -> tuple[metadata.EntryPoint, ...]:
    """In order of name. The search takes longer than a small solve, so its answer is kept."""
    state = []
    for folder in sys.path:
        with contextlib.suppress(OSError):
            state.append((folder, os.stat(folder or ".").st_mtime_ns))  # noqa: PTH116
    return _search(tuple(state))


@functools.lru_cache(maxsize=1)
def _search(state_of_folders: object) -> tuple[metadata.EntryPoint, ...]:
    return tuple(sorted(metadata.entry_points(group="facetd"), key=lambda point: point.name))


@functools.cache
def version_of(distribution: metadata.Distribution | None) -> str:
    return distribution.version if distribution else ""
