"""What we and another process say to each other, besides the engine's `Task` and `Reply`."""

from __future__ import annotations

import queue
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from facetd.run.briefing import Briefing

Plugins = Path | dict[str, bytes] | None
"""The drop-in plugins: their folder, or their files by name."""
Inbox = queue.SimpleQueue[tuple["Link", Any]]


class Link(Protocol):
    """A process that puts what it says in `inbox`. Its last word is `Lost`."""

    inbox: Inbox

    def __hash__(self) -> int: ...

    def send(self, message: object) -> None:
        """Never waits."""

    def close(self) -> None:
        """End the process."""


@dataclass(frozen=True)
class Order:
    """A whole job, with all that it would read from a workspace."""

    name: str
    """Of the instance, with its suffix. It may have folders in front."""
    data: bytes = field(repr=False)
    sidecar: bytes | None = None
    texts: Mapping[str, str] = field(default_factory=dict)
    """The user's strategies, as name → YAML."""
    strategy: str | None = None
    """The default for the instance: its sidecar may choose another."""
    memory: int | None = None
    """The limit if the strategy has none. By default, half of the worker's machine."""


@dataclass(frozen=True)
class Solve:
    """Answered by events, `Checkpoint`s and running `Result`s, and last by the final one."""

    order: Order
    plugins: Plugins
    checkpoint: bytes | None
    interval: float


@dataclass(frozen=True)
class Checkpoint:
    data: bytes | None
    """None says that the one that came with the job is damaged."""


@dataclass(frozen=True)
class Stop:
    """End the job with what it has."""


@dataclass(frozen=True)
class Join:
    """Become a helper. Answered by `Ready`, once the kernels are loaded."""

    briefing: Briefing
    plugins: Plugins


@dataclass(frozen=True)
class Ready:
    """Tasks may come."""


@dataclass(frozen=True)
class MayCompile:
    """The coordinator has stopped compiling, so a kernel that is missing now will stay so."""


@dataclass(frozen=True)
class Lost:
    how: str
    """Goes on from "a worker"."""
    refused: bool = False
    """Another process in its place would fare no better."""
