"""Questions about files that someone else may be writing."""

import contextlib
import errno
import fcntl
import hashlib
import os
import re
import signal
import stat
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from facetd.service.workspace import SIDECAR_SUFFIX, is_ignored

_PSUTIL_KNOWS_MODES = psutil.LINUX
_LSOF_SECONDS = 5.0


class Stamp(NamedTuple):
    """Changes whenever the file does. Unlike `modified`, `changed` cannot be set back."""

    size: int
    inode: int
    modified: int
    changed: int


def stamp(path: Path | str) -> Stamp | None:
    """Return the stamp of a regular file, or else None: reading a pipe may never end."""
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
    """Return those of `paths` that a process of this machine is known to be writing."""
    answers = {path: _lease_refused(path) for path in paths}
    written = {path for path, refused in answers.items() if refused}
    if unknown := [path for path, refused in answers.items() if refused is None]:
        written |= _written_by_psutil(unknown) if _PSUTIL_KNOWS_MODES else _written_by_lsof(unknown)
    return written


def _lease_refused(path: Path) -> bool | None:
    """Ask Linux for a read lease, which it refuses if there is a writer. None means unknown."""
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


def _written_by_psutil(paths: list[Path]) -> set[Path]:
    written: set[str] = set()
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            written.update(file.path for file in process.open_files() if file.mode != "r")
    return {path for path in paths if os.path.realpath(path) in written}


def _written_by_lsof(paths: list[Path]) -> set[Path]:
    """Outside Linux, psutil cannot tell a reader from a writer. macOS comes with lsof."""
    inodes = {path: found.inode for path in paths if (found := stamp(path))}
    if not inodes:
        return set()
    command = ["lsof", "-w", "-n", "-P", "-F", "fai", "--", *map(str, inodes)]
    try:
        output = subprocess.run(command, capture_output=True, timeout=_LSOF_SECONDS).stdout
    except (OSError, subprocess.TimeoutExpired):
        return set()
    # Each open file has a line for its access mode, and after that one for its inode.
    written = set(map(int, re.findall(rb"^a[wu]\ni(\d+)$", output, re.MULTILINE)))
    return {path for path, inode in inodes.items() if inode in written}
