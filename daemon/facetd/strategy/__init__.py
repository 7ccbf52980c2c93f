"""YAML to a validated pipeline.

`Library` and `Document` need only PyYAML. `build` and `Strategy` are imported on first use, since
they bring in pydantic and NumPy.
"""

from typing import TYPE_CHECKING, Any

from facetd.strategy.document import Document
from facetd.strategy.library import Library, sidecar_of

if TYPE_CHECKING:
    from facetd.strategy.builder import Strategy, build

__all__ = ["Document", "Library", "Strategy", "build", "sidecar_of"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from facetd.strategy import builder

    return getattr(builder, name)
