"""facetd: an exact branch-and-cut solver.

The names here are imported on first use, so that `facetd --help` does not wait for NumPy.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from facetd.api import InputError
    from facetd.calls import model, solve, verify
    from facetd.engine.outcome import ComponentError
    from facetd.run.result import Result
    from facetd.run.verifying import Verification

__all__ = ["ComponentError", "InputError", "Result", "Verification", "model", "solve", "verify"]

_HOMES = {
    "ComponentError": "facetd.engine.outcome",
    "InputError": "facetd.api",
    "Result": "facetd.run.result",
    "Verification": "facetd.run.verifying",
    "model": "facetd.calls",
    "solve": "facetd.calls",
    "verify": "facetd.calls",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("facetd")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, "__version__"})
