"""The symmetric travelling salesman problem.

The public names are imported on first use, so that the checker of proofs loads no kernel.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from facetd_plugins.tsp.cuts import Comb, Subtour

__all__ = ["Comb", "Subtour"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.cuts"), name)
