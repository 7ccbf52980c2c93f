"""Whether another process has the same code as we do."""

from collections.abc import Mapping

from facetd.entry_points import LIBRARIES


def differences(ours: Mapping[str, str], theirs: Mapping[str, str]) -> str:
    """Describe the versions that differ, if any. Python and libraries may differ by a patch."""

    def relevant(name: str, versions: Mapping[str, str]) -> list[str]:
        parts = versions.get(name, "missing").split(".")
        return parts[:2] if name in ("python", *LIBRARIES) else parts

    return "; ".join(
        f"{name} is {theirs.get(name, 'missing')} there and {ours.get(name, 'missing')} here"
        for name in sorted({*ours, *theirs})
        if relevant(name, ours) != relevant(name, theirs)
    )
