"""The options of `facetd serve`."""

import contextlib
import os
from dataclasses import dataclass, field
from pathlib import Path

_MOST_DEFAULT_WORKERS = 8


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)


def default_memory() -> int:
    """Half of what the machine has, or of what our control group allows."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    with contextlib.suppress(OSError):
        group = Path(Path("/proc/self/cgroup").read_text().rpartition("::/")[2].strip())
        for folder in (group, *group.parents):
            with contextlib.suppress(OSError, ValueError):
                limits.append(int(Path("/sys/fs/cgroup", folder, "memory.max").read_text()))
    return min(limits) // 2


@dataclass(frozen=True)
class Settings:
    """Times are in seconds, and sizes in bytes."""

    workers: int = field(default_factory=default_workers)
    memory: int = field(default_factory=default_memory)
    """The limit of a job whose strategy has none."""
    attempts: int = 3
    hang_timeout: float = 600.0
    stop_timeout: float = 20.0
    turn: float = 30.0
    checkpoint_interval: float = 60.0
    checkpoint_space: int = 5 * 10**9
    cluster: str | None = None
    has_page: bool = False
    """Whether there is a dashboard on which a job can ask for cuts. The daemon sets it."""
