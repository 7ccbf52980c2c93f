"""What the daemon and a worker say to each other: plain data, with no heavy imports."""

from dataclasses import dataclass

from facetd.service.store import Summary
from facetd.service.tasks.settings import Settings
from facetd.service.workspace import Workspace
from facetd.workers.messages import Lost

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
    """A job says that its search has work to share."""

    problem: str | None


@dataclass(frozen=True)
class Help:
    """Help with the run `run`. A socket that leads to its worker follows this message."""

    settings: Settings
    run: str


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
class Pulse:
    """A sign of life. Unless another comes in `seconds_left`, the worker is ended for `fault`."""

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
class ProgressReport:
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
    """The name of a checkpoint that the daemon removes once it has stored the result."""


@dataclass(frozen=True)
class Suspended:
    """The job has left a checkpoint, and its best-so-far in the scratch folder."""

    progress: ProgressReport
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


DaemonTask = Solve | Help | Check | Warm
Interim = ProgressReport | Compiling
WorkerReply = Interim | Solved | Suspended | Helped | Disturbed | Checked | Warmed | Lost
