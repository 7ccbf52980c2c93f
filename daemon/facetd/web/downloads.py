"""Routes to the files of results. Their content comes from users' files and from plugins."""

import contextlib
import os
from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse

from facetd.result_files import REPORT_FILE
from facetd.web.site import CurrentSite

# The sandbox runs no script, and gives the file an origin that cannot use the API.
_POLICY = (
    "sandbox allow-downloads; "
    "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_SHOWN_TYPES = {
    ".json": "application/json",
    **dict.fromkeys((".jsonl", ".txt", ".tour", ".sol"), "text/plain"),
}
_SAVED_TYPES = {".geojson": "application/geo+json", ".gpx": "application/gpx+xml"}
"""These are only offered for saving. Their types let a phone open them in an app for maps."""

router = APIRouter(default_response_class=FileResponse)


@router.get("/results/{instance:path}/{file}")
def get_result_file(site: CurrentSite, instance: str, file: str) -> FileResponse:
    """A file of an instance's present result, such as `result.json` or `report.html`."""
    return _send(site.workspace.results, *instance.split("/"), file)


@router.get("/runs/{run}/{file}")
def get_run_file(site: CurrentSite, run: str, file: str) -> FileResponse:
    """A file of a run in the history."""
    return _send(site.workspace.history, run, file)


def files_in(folder: Path) -> list[str]:
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        names = (entry.name for entry in entries if entry.is_file(follow_symlinks=False))
        return sorted(name for name in names if _is_plain(name))
    return []


def _is_plain(name: str) -> bool:
    return bool(name) and not name.startswith(".") and "\0" not in name


def _send(root: Path, *parts: str) -> FileResponse:
    path = root.resolve().joinpath(*parts)
    is_inside = all(map(_is_plain, parts)) and os.path.realpath(path) == str(path)
    if not is_inside or path.name not in files_in(path.parent):
        raise HTTPException(404, f"There is no file '{'/'.join(parts)}'.")
    if path.name == REPORT_FILE:
        headers = {"Content-Security-Policy": f"{_POLICY}; style-src 'unsafe-inline'"}
        return FileResponse(path, headers=headers, media_type="text/html")
    shown_type = _SHOWN_TYPES.get(path.suffix)
    return FileResponse(
        path,
        headers={"Content-Security-Policy": _POLICY},
        media_type=shown_type or _SAVED_TYPES.get(path.suffix, "application/octet-stream"),
        filename=path.name,
        content_disposition_type="inline" if shown_type else "attachment",
    )
