"""What another process must know before it can help with a job."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from facetd.registry import Registry
from facetd.strategy import Library, build

if TYPE_CHECKING:
    from facetd.engine.attachments.sharing.helper import Helper


@dataclass(frozen=True)
class Briefing:
    strategy: dict[str, Any]
    """The job's strategy, with every default filled in."""
    versions: dict[str, str]
    """The versions of facetd, its libraries and its plugins, as in the job's result."""

    def helper(self, registry: Registry, cancelled: Callable[[], bool] | None = None) -> "Helper":
        """Build the engine's helper. Raises `InputError` if this process lacks a component."""
        from facetd.engine.attachments.sharing.helper import Helper

        return Helper(build(Library(None).resolve(self.strategy), registry).pipeline, cancelled)
