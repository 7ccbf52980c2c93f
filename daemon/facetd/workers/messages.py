"""The messages that workers exchange, besides the engine's `Task` and `Reply`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from facetd.run.briefing import Briefing

Plugins = Path | dict[str, bytes] | None
"""The drop-in plugins: their folder, or their files by name."""


@dataclass(frozen=True)
class Stop:
    """Tells a worker to end its task early, with what it has."""

    for_now: bool = False
    """Whether the job will be continued later."""


@dataclass(frozen=True)
class MayCompile:
    """Tells a helper that the job has stopped compiling, so waiting for its kernels is no use."""


@dataclass(frozen=True)
class MayBorrow:
    """Tells a job whether it may have helpers on the cluster."""

    allowed: bool


@dataclass(frozen=True)
class Lost:
    """Stands in for the reply of a worker that has gone or given up."""

    how: str
    """Words that complete "a worker ..."."""
    refused: bool = False
    """Whether another process in its place would fail in the same way."""


@dataclass(frozen=True)
class Join:
    """Tells a worker to help with a search. It answers `Ready` when it can take subtrees."""

    briefing: Briefing
    plugins: Plugins


@dataclass(frozen=True)
class Ready:
    """A helper says that it takes subtrees from now on."""


@dataclass(frozen=True)
class Leaving:
    """A helper says that it takes no more subtrees. It still answers those that it has."""


@dataclass(frozen=True)
class Order:
    """A whole job, with all that it would read from a workspace."""

    name: str
    """The instance's name, with its suffix. It may have folders in front."""
    data: bytes = field(repr=False)
    sidecar: bytes | None = None
    texts: Mapping[str, str] = field(default_factory=dict)
    """The user's strategies, as name → YAML."""
    strategy: str | None = None
    """The default for the instance: its sidecar may choose another."""
    memory: int | None = None
    """The limit if the strategy has none. By default, half of the worker's machine."""


@dataclass(frozen=True)
class SolveOrder:
    """Tells a worker to solve a whole job.

    It answers with events, `Checkpoint`s and running `Result`s, and last with the final `Result`.
    """

    order: Order
    plugins: Plugins
    checkpoint: bytes | None
    interval: float


@dataclass(frozen=True)
class Checkpoint:
    """A worker asks its parent to keep a checkpoint."""

    data: bytes | None
    """None says that the checkpoint which came with the job is damaged."""
