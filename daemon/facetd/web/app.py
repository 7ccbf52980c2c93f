"""Puts the routes together."""

import sqlite3
from collections.abc import Callable
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from facetd.service.store import StoreError
from facetd.service.workspace import Workspace
from facetd.web import choices, downloads, jobs, monitoring, uploads
from facetd.web.cuts import routes as cuts
from facetd.web.guard import Guard
from facetd.web.schemas import Refusal
from facetd.web.settings import WebSettings
from facetd.web.site import Site

API = "/api/v1"
_STATIC = Path(__file__).with_name("static")


def create_app(workspace: Workspace, settings: WebSettings, wake: Callable[[], None]) -> FastAPI:
    app = FastAPI(
        title="facetd",
        version="1",
        summary="The jobs of one workspace.",
        openapi_url=f"{API}/openapi.json",
        docs_url=None,  # These two pages load their scripts from other hosts.
        redoc_url=None,
        responses={
            "4XX": {"model": Refusal, "description": "Refused"},
            "5XX": {"model": Refusal, "description": "The workspace or a worker has failed"},
        },
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.site = Site(workspace, settings, wake)
    app.add_middleware(Guard, token=settings.token)
    app.add_exception_handler(RequestValidationError, _malformed)
    for failure in (StoreError, sqlite3.Error, OSError):
        app.add_exception_handler(failure, _unavailable)

    for router in (jobs.router, uploads.router, choices.router, downloads.router, cuts.router):
        app.include_router(router, prefix=API)
    app.include_router(monitoring.router)
    app.add_api_route("/", _page, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=_STATIC))
    app.mount("/cuts", StaticFiles(directory=cuts.PAGE, html=True))
    return app


async def _page() -> FileResponse:
    return FileResponse(_STATIC / "index.html")


async def _malformed(_request: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, RequestValidationError)
    if isinstance(error.body, bytes):  # As from `curl -d`, which calls its data a form.
        return JSONResponse({"detail": "Send the body with Content-Type: application/json."}, 422)
    faults = (f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}." for fault in error.errors())
    return JSONResponse({"detail": " ".join(faults)}, 422)


async def _unavailable(_request: Request, error: Exception) -> JSONResponse:
    return JSONResponse({"detail": f"The workspace cannot be used: {error}"}, 503)
