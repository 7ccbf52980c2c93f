"""uvicorn, without the ten ticks a second with which it looks for a reason to stop."""

import asyncio
import socket

import uvicorn
from starlette.types import ASGIApp


class QuietServer(uvicorn.Server):
    """Sleeps between requests, and stops once `stop_receiver` can be read."""

    def __init__(self, app: ASGIApp, stop_receiver: socket.socket) -> None:
        config = uvicorn.Config(
            app,
            loop="asyncio",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        super().__init__(config)
        self._stop_receiver = stop_receiver

    async def main_loop(self) -> None:
        self._stop_receiver.setblocking(False)
        await asyncio.get_running_loop().sock_recv(self._stop_receiver, 1)
