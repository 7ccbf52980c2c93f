"""The files in `.facetd/checkpoints`, each named by its instance's content and a key."""

import contextlib
import errno
import os
import time
from collections.abc import Callable
from pathlib import Path

from facetd.service.storage import files
from facetd.service.tasks.identity import Snapshot, digest
from facetd.service.tasks.messages import Solve
from facetd.service.tasks.settings import Settings

_SUFFIX = ".checkpoint"
_ABANDONED_SECONDS = 600.0


class CheckpointFile:
    """A `CheckpointStore` that keeps the checkpoint in one file, and replaces it atomically."""

    def __init__(self, path: Path, settings: Settings) -> None:
        self.path = path
        self.interval = settings.checkpoint_interval
        self._space = settings.checkpoint_space

    def load(self) -> bytes | None:
        try:
            return self.path.read_bytes()
        except OSError:
            return None

    def save(self, data: bytes) -> None:
        if len(data) > self._space:
            raise OSError(errno.EFBIG, "it is larger than --checkpoint-space")
        self.path.parent.mkdir(exist_ok=True)
        partial = self.path.with_suffix(f".{os.getpid()}.partial")
        try:
            files.write_durably(partial, data)
            partial.replace(self.path)
        finally:
            partial.unlink(missing_ok=True)

    def set_aside(self) -> None:
        with contextlib.suppress(OSError):
            self.path.replace(self.path.with_suffix(".damaged"))


def file_of(task: Solve, snapshot: Snapshot, problem: str | None) -> CheckpointFile:
    """Return the checkpoint file of a task.

    The caller must then check that the instance and its sidecar still have the task's signature.
    """
    key = digest(snapshot.search_identity(task.instance, problem), task.added_plugins)[:32]
    path = task.workspace.checkpoints / f"{task.content}-{key}{_SUFFIX}"
    return CheckpointFile(path, task.settings)


def remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def prune(folder: Path, space: int, is_wanted: Callable[[str], bool]) -> None:
    """Keep the newest files that fit in `space`, of those whose content `is_wanted`."""
    stamps = {path: stamp for path in folder.glob("*") if (stamp := files.stamp(path))}
    for path, stamp in sorted(stamps.items(), key=lambda entry: -entry[1].modified):
        if path.suffix == ".partial":
            if time.time() - stamp.modified / 1e9 > _ABANDONED_SECONDS:
                remove(path)
        elif stamp.size <= space and is_wanted(path.name.partition("-")[0]):
            space -= stamp.size
        else:
            remove(path)
