"""The folders of a workspace, and the lock that gives it one daemon."""

import contextlib
import fcntl
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

SIDECAR_SUFFIX = ".yaml"
_TEMPORARY_PREFIXES = (".", "~$", "#")
_TEMPORARY_SUFFIXES = (
    *("~", ".tmp", ".temp", ".bak", ".swp", ".swo", ".swx", ".lock"),
    *(".part", ".partial", ".filepart", ".crdownload", ".download", ".opdownload"),
)
_SYSTEM_NAMES = frozenset({"thumbs.db", "desktop.ini", "__macosx", "__pycache__", "lost+found"})


def is_ignored(name: str) -> bool:
    """Whether a file or folder is hidden, or a by-product of an editor, a copy or a download."""
    name = name.lower()
    return (
        name.startswith(_TEMPORARY_PREFIXES)
        or name.endswith(_TEMPORARY_SUFFIXES)
        or name in _SYSTEM_NAMES
    )


@dataclass(frozen=True)
class Workspace:
    root: Path

    @property
    def instances(self) -> Path:
        return self.root / "instances"

    @property
    def configs(self) -> Path:
        return self.root / "configs"

    @property
    def plugins(self) -> Path:
        return self.root / "plugins"

    @property
    def results(self) -> Path:
        return self.root / "results"

    @property
    def state(self) -> Path:
        return self.root / ".facetd"

    @property
    def database(self) -> Path:
        return self.state / "jobs.sqlite"

    @property
    def lock_file(self) -> Path:
        return self.state / "lock"

    @property
    def schema(self) -> Path:
        return self.state / "strategy.schema.json"

    @property
    def history(self) -> Path:
        return self.state / "history"

    @property
    def scratch(self) -> Path:
        """Where runs write until they are done."""
        return self.state / "running"

    @property
    def checkpoints(self) -> Path:
        return self.state / "checkpoints"

    def create(self) -> None:
        for folder in (self.instances, self.configs, self.plugins, self.results, self.history):
            folder.mkdir(parents=True, exist_ok=True)

    @contextlib.contextmanager
    def lock(self, patience: float = 0.0) -> Iterator[bool]:
        """Whether we hold the workspace within the block. The lock dies with its process."""
        self.state.mkdir(parents=True, exist_ok=True)
        deadline = time.monotonic() + patience
        with self.lock_file.open("a") as file:
            while not (held := _try_lock(file.fileno(), fcntl.LOCK_EX)):
                if time.monotonic() >= deadline:
                    break
                time.sleep(0.02)
            if held:
                with contextlib.suppress(OSError):  # A full disk is no reason to give it up.
                    os.ftruncate(file.fileno(), 0)
                    os.write(file.fileno(), f"{os.getpid()}\n".encode())
            yield held

    def daemon_pid(self) -> int | None:
        """The process that holds the lock."""
        with contextlib.suppress(OSError, ValueError), self.lock_file.open() as file:
            if not _try_lock(file.fileno(), fcntl.LOCK_SH):
                return int(file.read())
        return None


def _try_lock(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
