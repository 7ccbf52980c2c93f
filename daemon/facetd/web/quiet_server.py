"""uvicorn, without the ten ticks a second with which it looks for a reason to stop."""

import asyncio
import socket

import uvicorn
from starlette.types import ASGIApp


class QuietServer(uvicorn.Server):
    """Sleeps between requests, and stops once `alarm` can be read."""

    def __init__(self, app: ASGIApp, alarm: socket.socket) -> None:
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
        self._alarm = alarm

    async def main_loop(self) -> None:
        self._alarm.setblocking(False)
        await asyncio.get_running_loop().sock_recv(self._alarm, 1)
