"""What the daemon and a worker say to each other: plain data, with no heavy imports."""

from dataclasses import dataclass
from typing import Any

from facetd.service.settings import Settings
from facetd.service.store import Summary
from facetd.service.workspace import Workspace

Texts = dict[str, str]
"""The user's strategies, as name → YAML."""


@dataclass(frozen=True)
class Solve:
    """Solve an instance into the scratch folder named `run`."""

    workspace: Workspace
    settings: Settings
    texts: Texts
    environment: str
    run: str
    instance: str
    signature: str
    content: str
    added_plugins: str
    """The digest of the versions of the plugins that are not part of facetd."""
    turn: float
    afresh: bool


@dataclass(frozen=True)
class HelpWanted:
    """The search has work to share. It holds the fields of a `Briefing`."""

    problem: str | None
    strategy: dict[str, Any]
    versions: dict[str, str]


@dataclass(frozen=True)
class Help:
    """Help with the run `run`, over the socket of the `Line` that follows."""

    settings: Settings
    run: str
    wanted: HelpWanted


@dataclass(frozen=True)
class Line:
    """A socket follows, which joins a job and a helper."""


@dataclass(frozen=True)
class Check:
    """Validate the strategy files, with `texts` to fall back on."""

    workspace: Workspace
    texts: Texts


@dataclass(frozen=True)
class Warm:
    """Load the kernels of a problem or, with None, only the engine and the plugins."""

    workspace: Workspace
    texts: Texts
    problem: str | None


@dataclass(frozen=True)
class MayBorrow:
    """Whether the job may have helpers on the cluster."""

    allowed: bool


@dataclass(frozen=True)
class Stop:
    """End the present task early."""

    for_now: bool = False


@dataclass(frozen=True)
class Pulse:
    """Unless another comes within `seconds_left`, the worker is ended for `fault`."""

    worked: float
    """The seconds at this task, without those of compiling."""
    seconds_left: float
    fault: str
    memory: int


@dataclass(frozen=True)
class Identity:
    """A run's identity before its problem was detected, and after."""

    draft: str
    resolved: str


@dataclass(frozen=True)
class Progress:
    """The scratch folder holds a new best-so-far."""

    identity: Identity
    summary: Summary


@dataclass(frozen=True)
class Compiling:
    """The job has to wait for the compiler."""


@dataclass(frozen=True)
class Solved:
    identity: Identity
    summary: Summary
    spent_checkpoint: str | None
    """To be removed once the result is safe."""


@dataclass(frozen=True)
class Suspended:
    """The job has left a checkpoint, and its best-so-far in the scratch folder."""

    progress: Progress
    nodes: int


@dataclass(frozen=True)
class Helped:
    failure: str | None


@dataclass(frozen=True)
class Disturbed:
    """The instance or its sidecar changed before it had been read, or no result was kept."""


@dataclass(frozen=True)
class Checked:
    texts: Texts
    environment: str
    added_plugins: str
    problems: list[str]
    notices: list[str]


@dataclass(frozen=True)
class Warmed:
    complete: bool
    failures: list[str]


@dataclass(frozen=True)
class Died:
    """Stands in for the reply of a worker that is gone."""

    how: str


Task = Solve | Help | Check | Warm
Interim = Progress | Compiling
Reply = Interim | Solved | Suspended | Helped | Disturbed | Checked | Warmed | Died
