"""What the engine returns and raises."""

from dataclasses import dataclass, field
from typing import Any, Literal

from facetd.api import Solution
from facetd.proof.certificate import Certificate

Status = Literal[
    "optimal",
    "gap_reached",
    "time_limit",
    "node_limit",
    "memory_limit",
    "cancelled",
    "infeasible",
    "unbounded",
]
HELPERS_BUSY, HELPERS_IDLE = "helpers busy", "helpers idle"
"""The names under which other processes' time is among a run's components."""


class ComponentError(Exception):
    """A component raised, or broke its contract. The message names it."""


@dataclass
class ComponentStatistics:
    """`found` counts cuts, solutions or bounds; `used`, those that entered the LP or improved."""

    kind: str
    name: str
    calls: int = 0
    seconds: float = 0.0
    found: int = 0
    used: int = 0


@dataclass
class Outcome:
    """The end of a run. Values are in the model's own sense, and None where there is none."""

    status: Status
    solution: Solution | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    root_bound: float | None = None
    """The bound when the root was done, not rounded to the objective's granularity."""
    tolerance: float = 0.0
    """The relative distance within which `optimal` holds: 0 with integer costs."""
    nodes: int = 0
    earlier_seconds: float = 0.0
    """How long the run had taken before it was resumed from a checkpoint."""
    reason: str | None = None
    """Why the instance is infeasible, where that is known."""
    duals: dict[str, Any] | None = None
    """The dual solution of a combinatorial root method, as the model describes it."""
    warnings: list[str] = field(default_factory=list)
    components: list[ComponentStatistics] = field(default_factory=list)
    counters: dict[str, int] = field(default_factory=dict)
    timeline: list[tuple[float, float | None, float | None]] = field(default_factory=list)
    """Seconds, objective and bound."""
    proof: Certificate | None = None
    left_out: list[str] = field(default_factory=list)
    """What a proof run did without."""
