"""Whether another process has the same code as we do."""

import platform
from collections.abc import Mapping
from importlib import metadata

from facetd.entry_points import installed_plugins, version_of

_LIBRARIES = ("highspy", "numba", "numpy")


def installed_versions() -> dict[str, str]:
    """Found without loading a plugin."""
    versions = {name: metadata.version(name) for name in ("facetd", *_LIBRARIES)}
    plugins = {f"plugin {point.name}": version_of(point.dist) for point in installed_plugins()}
    return versions | {"python": platform.python_version()} | plugins


def differences(ours: Mapping[str, str], theirs: Mapping[str, str]) -> str:
    """Empty if there are none. Python and the libraries may differ in their patch level."""

    def relevant(name: str, versions: Mapping[str, str]) -> list[str]:
        parts = versions.get(name, "missing").split(".")
        return parts[:2] if name in ("python", *_LIBRARIES) else parts

    return "; ".join(
        f"{name} is {theirs.get(name, 'missing')} there and {ours.get(name, 'missing')} here"
        for name in sorted({*ours, *theirs})
        if relevant(name, ours) != relevant(name, theirs)
    )
