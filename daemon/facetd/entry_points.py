"""What is installed: the plugins' entry points, and versions."""

import contextlib
import functools
import os
import platform
import sys
from importlib import metadata

LIBRARIES = ("highspy", "numba", "numpy")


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


def is_built_in(module: str) -> bool:
    return module.startswith("facetd_plugins.")


@functools.cache
def host_versions() -> dict[str, str]:
    """Of facetd, its numerical libraries and Python."""
    packages = {name: metadata.version(name) for name in ("facetd", *LIBRARIES)}
    return packages | {"python": platform.python_version()}


def installed_versions() -> dict[str, str]:
    """With those of the installed plugins, none of which is loaded for it."""
    plugins = {f"plugin {point.name}": version_of(point.dist) for point in installed_plugins()}
    return host_versions() | plugins
