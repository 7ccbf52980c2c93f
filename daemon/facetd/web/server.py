"""Hosts the dashboard in a thread of the daemon.

The port is bound at once, but FastAPI and uvicorn are imported only when the first visitor comes.
So a dashboard that nobody opens costs no time and no memory.
"""

import contextlib
import socket
import threading
from collections.abc import Callable, Iterator
from multiprocessing.connection import wait

import structlog

from facetd.service.workspace import Workspace
from facetd.web.settings import LOOPBACK, WebSettings

_STOP_SECONDS = 2.0

log = structlog.get_logger()


@contextlib.contextmanager
def hosting(
    workspace: Workspace, settings: WebSettings, wake: Callable[[], None]
) -> Iterator[str | None]:
    """Serves within the block. Gives the page's address, or None if the port cannot be had."""
    host = LOOPBACK if settings.host == "localhost" else settings.host
    family, shown = (socket.AF_INET6, f"[{host}]") if ":" in host else (socket.AF_INET, host)
    try:
        listener = socket.create_server((host, settings.port), family=family)
    except OSError as error:
        log.warning(
            "no dashboard, but solving goes on: choose another --port, or give --no-web",
            address=f"{shown}:{settings.port}",
            cause=str(error.strerror).partition(" (")[0],
        )
        listener = None
    if listener is None:
        yield None
        return
    url = f"http://{shown}:{listener.getsockname()[1]}/"
    log.info("dashboard", url=url)
    stop_receiver, stop_sender = socket.socketpair()
    arguments = listener, stop_receiver, workspace, settings, wake
    thread = threading.Thread(target=_serve, args=arguments, name="dashboard", daemon=True)
    thread.start()
    try:
        yield url
    finally:
        stop_sender.close()
        thread.join(_STOP_SECONDS)


def _serve(
    listener: socket.socket,
    stop_receiver: socket.socket,
    workspace: Workspace,
    settings: WebSettings,
    wake: Callable[[], None],
) -> None:
    """Wait for the first visitor, and then serve until `stop_receiver` can be read."""
    with listener, stop_receiver:
        if stop_receiver in wait([listener, stop_receiver]):
            return
        try:
            from facetd.web.app import create_app
            from facetd.web.quiet_server import QuietServer

            QuietServer(create_app(workspace, settings, wake), stop_receiver).run([listener])
        except Exception:
            log.exception("the dashboard has failed, but solving goes on")
