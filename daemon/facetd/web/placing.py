"""Puts a file below `instances/`, whole or not at all, and never through a link."""

import contextlib
import errno
import os
import stat
import uuid
from collections.abc import Iterator, Sequence
from typing import BinaryIO

from fastapi import HTTPException

from facetd.service.storage.files import is_lack_of_room
from facetd.service.workspace import Workspace

_FOLDER = os.O_RDONLY | os.O_DIRECTORY


@contextlib.contextmanager
def open_folder(workspace: Workspace, names: Sequence[str]) -> Iterator[int]:
    """The folder that `names` lead to from `instances/`, which is made if need be.

    It is a descriptor, so that no link made later can lead a file elsewhere.
    """
    with contextlib.ExitStack() as stack:
        name = workspace.instances.name
        try:
            folder = os.open(workspace.instances, _FOLDER)
            stack.callback(os.close, folder)
            for name in names:
                with contextlib.suppress(FileExistsError):
                    os.mkdir(name, dir_fd=folder)
                folder = os.open(name, _FOLDER | os.O_NOFOLLOW, dir_fd=folder)
                stack.callback(os.close, folder)
        except OSError as error:
            if error.errno in (errno.ELOOP, errno.ENOTDIR):
                raise HTTPException(403, f"'{name}' is a link or a file, not a folder.") from None
            raise
        yield folder


@contextlib.contextmanager
def needing_room() -> Iterator[None]:
    """Turns a full disk into a refusal."""
    try:
        yield
    except OSError as error:
        if is_lack_of_room(error):
            raise HTTPException(507, "The disk has no room for the file.") from None
        raise


def check_target(folder: int, name: str, overwrite: bool) -> int | None:
    """Refuses a name that cannot be written. Returns the permissions of the file that has it."""
    try:
        mode = os.lstat(name, dir_fd=folder).st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):
        raise HTTPException(403, f"A link or a folder has the name '{name}'. Rename the file.")
    if not overwrite:
        raise HTTPException(409, "There is already an instance of this name.")
    return stat.S_IMODE(mode)


@contextlib.contextmanager
def partial_file(folder: int) -> Iterator[tuple[str, BinaryIO]]:
    """A file that the daemon ignores, and that goes unless it has been put in place."""
    name = f".upload-{uuid.uuid4().hex}.partial"
    descriptor = os.open(name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666, dir_fd=folder)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield name, file
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(name, dir_fd=folder)


def finish(file: BinaryIO) -> None:
    """Writes a file through to the disk and closes it, as the daemon waits for an open one."""
    file.flush()
    os.fsync(file.fileno())
    file.close()


def put_in_place(folder: int, partial: str, name: str, overwrite: bool) -> None:
    if not overwrite:
        # Unlike renaming, linking fails if the name has been taken meanwhile.
        # Where the file system has no links, a last look must do.
        with contextlib.suppress(OSError):
            os.link(partial, name, src_dir_fd=folder, dst_dir_fd=folder)
            return
    check_target(folder, name, overwrite)
    os.replace(partial, name, src_dir_fd=folder, dst_dir_fd=folder)
