"""What the daemon and a worker say to each other: plain data, with no heavy imports."""

from dataclasses import dataclass

from facetd.service.store import Summary
from facetd.service.workspace import Workspace

Texts = dict[str, str]
"""The user's strategies, as name → YAML."""


@dataclass(frozen=True)
class Solve:
    """Solve an instance into the scratch folder named `run`."""

    workspace: Workspace
    texts: Texts
    environment: str
    run: str
    instance: str
    signature: str
    content: str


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
class Stop:
    """End the present task early."""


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


@dataclass(frozen=True)
class Disturbed:
    """The instance or its sidecar changed before it had been read."""


@dataclass(frozen=True)
class Checked:
    texts: Texts
    environment: str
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


Task = Solve | Check | Warm
Interim = Progress | Compiling
Reply = Interim | Solved | Disturbed | Checked | Warmed | Died
