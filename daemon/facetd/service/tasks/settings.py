"""The options of `facetd serve`."""

import os
from dataclasses import dataclass, field

from facetd.workers.machine import default_memory

SLOW_STEP_SECONDS = 1800.0
"""The least that is allowed for starting, for reading a file and for compiling one kernel."""
_MOST_DEFAULT_WORKERS = 8


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)


@dataclass(frozen=True)
class Settings:
    """Times are in seconds, and sizes in bytes."""

    workers: int = field(default_factory=default_workers)
    memory: int | None = None
    """The limit of a job whose strategy has none. By default each machine has its own."""
    attempts: int = 3
    hang_timeout: float = 600.0
    stop_timeout: float = 20.0
    turn: float = 30.0
    checkpoint_interval: float = 60.0
    checkpoint_space: int = 5 * 10**9
    cluster: str | None = None
    has_page: bool = False
    """Whether there is a dashboard on which a job can ask for cuts. The daemon sets it."""

    @property
    def local_memory(self) -> int:
        return self.memory or default_memory()
