"""Questions about files that someone else may be writing."""

import contextlib
import errno
import fcntl
import hashlib
import os
import signal
import stat
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from facetd.service.storage.workspace import SIDECAR_SUFFIX, is_ignored


class Stamp(NamedTuple):
    """Changes whenever the file does. Unlike `modified`, `changed` cannot be set back."""

    size: int
    inode: int
    modified: int
    changed: int


def stamp(path: Path | str) -> Stamp | None:
    """None for anything but a regular file: reading a pipe or a device may never end."""
    try:
        status = os.stat(path)  # noqa: PTH116 (a Path costs more than the call, in every rescan)
    except OSError:
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    return Stamp(status.st_size, status.st_ino, status.st_mtime_ns, status.st_ctime_ns)


def signature(path: Path | str) -> str | None:
    """The stamps of an instance and its sidecar, or None if there is no such instance."""
    own = stamp(path)
    if own is None:
        return None
    return " ".join(map(str, own + (stamp(f"{path}{SIDECAR_SUFFIX}") or ())))


def sidecar_path(path: Path) -> Path:
    return path.with_name(path.name + SIDECAR_SUFFIX)


def content_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def is_lack_of_room(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def walk(folder: Path) -> Iterator[str]:
    """The relative names of the files below a folder that are not ignored."""
    visited = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        real = os.path.realpath(parent)
        if real in visited:  # A link has led in a circle.
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if not is_ignored(name))
        prefix = "".join(f"{part}/" for part in Path(parent).relative_to(folder).parts)
        yield from (prefix + name for name in sorted(names) if not is_ignored(name))


def open_for_writing(paths: Iterable[Path]) -> set[Path]:
    """Those of `paths` that a process of this machine is known to hold open for writing."""
    answers = {path: _lease_refused(path) for path in paths}
    written = _files_being_written() if None in answers.values() else set()
    return {
        path
        for path, refused in answers.items()
        if refused or (refused is None and os.path.realpath(path) in written)
    }


def _lease_refused(path: Path) -> bool | None:
    """Linux refuses a read lease on a file with a writer. None where we may not ask."""
    if not hasattr(fcntl, "F_SETLEASE"):
        return None
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        return False
    try:
        # A writer that comes while we hold the lease sends a signal; the default one would kill us.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        # Network file systems refuse leases for reasons of their own.
        return None if _is_remote(path) else True
    except OSError:
        return None
    finally:
        os.close(descriptor)
    return False


def _is_remote(path: Path) -> bool:
    real = path.resolve()
    mounts = [m for m in psutil.disk_partitions(all=True) if real.is_relative_to(m.mountpoint)]
    nearest = max(mounts, key=lambda mount: len(mount.mountpoint), default=None)
    return nearest is not None and nearest.fstype.startswith(("nfs", "cifs", "smb"))


def _files_being_written() -> set[str]:
    written: set[str] = set()
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            written.update(f.path for f in process.open_files() if getattr(f, "mode", "r") != "r")
    return written
