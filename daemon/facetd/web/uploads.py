"""The one route that writes a file. It goes to `instances/` or to a strategy's folder there."""

import contextlib
import errno
import os
import stat
import unicodedata
import uuid
from collections.abc import Iterator
from typing import BinaryIO

from fastapi import APIRouter, HTTPException, Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from facetd.service.files import is_lack_of_room
from facetd.service.workspace import is_ignored
from facetd.spelling import suggest
from facetd.strategy.library import SUFFIXES
from facetd.web.schemas import Upload
from facetd.web.site import CurrentSite, Site

_LONGEST_NAME = 240
"""In bytes. It leaves room for the suffix of a sidecar."""
_CODE_SUFFIXES = (".py", ".pyc", ".pyw", ".pyz", ".pth", ".so", ".sh", ".pkl", ".pickle")
_INVISIBLE = ("Cc", "Cs", "Zl", "Zp")
_REORDERING = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")
_BODY = {"required": True, "content": {"application/octet-stream": {}}}

router = APIRouter()


@router.put("/instances/{instance:path}", status_code=201, openapi_extra={"requestBody": _BODY})
async def upload(
    site: CurrentSite, request: Request, instance: str, overwrite: bool = False
) -> Upload:
    """Store the body as an instance, whose name is `FILE` or `STRATEGY/FILE`.

    A name that is taken gets 409, unless `overwrite` is set.
    """
    *folders, file_name = instance.split("/")
    _check_name(file_name)
    strategy = await run_in_threadpool(_strategy, site, folders)
    _check_size(site, int(request.headers.get("content-length", 0)))
    try:
        with _folder(site, strategy) as folder:
            _check_target(folder, file_name, overwrite)
            with _partial(folder) as (partial, file):
                await _receive(site, request, file)
                _put_in_place(folder, partial, file_name, overwrite)
    except ClientDisconnect:
        raise HTTPException(400, "The upload was broken off.") from None
    except OSError as error:
        if is_lack_of_room(error):
            raise HTTPException(507, "The disk has no room for the file.") from None
        raise
    return Upload(instance=instance)


def _check_name(name: str) -> None:
    is_odd = any(
        unicodedata.category(c) in _INVISIBLE or unicodedata.bidirectional(c) in _REORDERING
        for c in name
    )
    # Some file systems drop a final dot or space, which would get round the tests of suffixes.
    if not name or is_odd or "\\" in name or name != name.strip() or name.endswith("."):
        fault = "This is not a plain file name. Rename the file."
    elif len(name.encode()) > _LONGEST_NAME:
        fault = f"The name is longer than {_LONGEST_NAME} bytes. Rename the file."
    elif is_ignored(name):
        fault = "The daemon ignores hidden and temporary files. Rename the file."
    elif name.lower().endswith((*SUFFIXES, *_CODE_SUFFIXES)):
        fault = "Strategies, sidecars and code cannot be uploaded. Put them in the workspace."
    else:
        return
    raise HTTPException(422, fault)


def _strategy(site: Site, folders: list[str]) -> str | None:
    if not folders:
        return None
    with site.store() as store:
        known = store.strategies()
    if (folder := "/".join(folders)) not in known:
        raise HTTPException(422, f"There is no strategy '{folder}'. {suggest(folder, known)}")
    return folder


def _check_size(site: Site, size: int) -> None:
    if size > (limit := site.settings.max_upload):
        remedy = "Copy it to instances/, or raise --max-upload."
        raise HTTPException(413, f"The file is larger than {limit:,.0f} bytes. {remedy}")


@contextlib.contextmanager
def _folder(site: Site, strategy: str | None) -> Iterator[int]:
    """A descriptor, so that no link made later can lead the file elsewhere."""
    path, flags = site.workspace.instances, os.O_RDONLY | os.O_DIRECTORY
    if strategy:
        path, flags = path / strategy, flags | os.O_NOFOLLOW
        with contextlib.suppress(FileExistsError):
            path.mkdir()
    try:
        descriptor = os.open(path, flags)
    except OSError as error:
        if error.errno in (errno.ELOOP, errno.ENOTDIR):
            raise HTTPException(403, f"'{path.name}' is a link or a file, not a folder.") from None
        raise
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _check_target(folder: int, name: str, overwrite: bool) -> None:
    try:
        mode = os.lstat(name, dir_fd=folder).st_mode
    except FileNotFoundError:
        return
    if not stat.S_ISREG(mode):
        raise HTTPException(403, "A link or a folder has this name. Rename the file.")
    if not overwrite:
        raise HTTPException(409, "There is already an instance of this name.")


@contextlib.contextmanager
def _partial(folder: int) -> Iterator[tuple[str, BinaryIO]]:
    """A file that the daemon ignores, and that goes unless it has been put in place."""
    name = f".upload-{uuid.uuid4().hex}.partial"
    descriptor = os.open(name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666, dir_fd=folder)
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield name, file
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(name, dir_fd=folder)


async def _receive(site: Site, request: Request, file: BinaryIO) -> None:
    async for chunk in request.stream():
        _check_size(site, file.tell() + len(chunk))
        await run_in_threadpool(file.write, chunk)
    if not file.tell():
        raise HTTPException(422, "The file is empty.")
    file.flush()
    await run_in_threadpool(os.fsync, file.fileno())
    file.close()  # The daemon waits for a file that is open for writing.


def _put_in_place(folder: int, partial: str, name: str, overwrite: bool) -> None:
    if not overwrite:
        # Unlike renaming, linking fails if the name has been taken meanwhile.
        # Where the file system has no links, a last look must do.
        with contextlib.suppress(OSError):
            os.link(partial, name, src_dir_fd=folder, dst_dir_fd=folder)
            return
    _check_target(folder, name, overwrite)
    os.replace(partial, name, src_dir_fd=folder, dst_dir_fd=folder)
