"""The route that stores an instance. It goes to `instances/` or to a strategy's folder there."""

import unicodedata
from typing import BinaryIO

from fastapi import APIRouter, HTTPException, Request
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from facetd.service.workspace import is_ignored
from facetd.spelling import suggest
from facetd.strategy.library import SUFFIXES
from facetd.web import placing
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
    await run_in_threadpool(_check_folders, site, folders)
    _check_size(site, int(request.headers.get("content-length", 0)))
    try:
        with placing.needing_room(), placing.open_folder(site.workspace, folders) as folder:
            placing.check_target(folder, file_name, overwrite)
            with placing.partial_file(folder) as (partial, file):
                await _receive(site, request, file)
                placing.put_in_place(folder, partial, file_name, overwrite)
    except ClientDisconnect:
        raise HTTPException(400, "The upload was broken off.") from None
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


def _check_folders(site: Site, folders: list[str]) -> None:
    if folders:
        with site.store() as store:
            check_strategy("/".join(folders), store.library().names())


def check_strategy(name: str, known: list[str]) -> None:
    if name not in known:
        raise HTTPException(422, f"There is no strategy '{name}'. {suggest(name, known)}")


def _check_size(site: Site, size: int) -> None:
    if size > (limit := site.settings.max_upload):
        remedy = "Copy it to instances/, or raise --max-upload."
        raise HTTPException(413, f"The file is larger than {limit:,.0f} bytes. {remedy}")


async def _receive(site: Site, request: Request, file: BinaryIO) -> None:
    async for chunk in request.stream():
        _check_size(site, file.tell() + len(chunk))
        await run_in_threadpool(file.write, chunk)
    if not file.tell():
        raise HTTPException(422, "The file is empty.")
    await run_in_threadpool(placing.finish, file)
