"""What runs inside a Dask worker: it only passes messages to and from our processes."""

import asyncio
import contextlib
import dataclasses
import logging
import pickle
import queue
import tempfile
from typing import Any

from distributed import get_worker

from facetd.cluster.messages import Inbox
from facetd.cluster.process import Process

_WAIT_SECONDS = 2.0
_CHECK_SECONDS = 0.1


@dataclasses.dataclass
class _Guest:
    process: Process
    said: asyncio.Queue[Any] = dataclasses.field(default_factory=asyncio.Queue)
    model: tuple[str, bytes] | None = None


_guests: dict[str, _Guest] = {}


def _is_news(record: logging.LogRecord) -> bool:
    """Dask would log a line for each of our messages."""
    return record.args not in (("fetch",), ("post",), ("has_started",))


def occupy(name: bytes) -> None:
    """The Dask task of a seat. It lasts until its client cancels it or goes away."""
    worker, key = get_worker(), name.decode()
    logging.getLogger("distributed.worker").addFilter(_is_news)
    inbox: Inbox = queue.SimpleQueue()

    def is_wanted() -> bool:
        task = worker.state.tasks.get(key)
        return getattr(task, "state", "") == "executing" and "clos" not in worker.status.name

    with tempfile.TemporaryDirectory(dir=worker.local_directory) as scratch:
        guest = _guests[key] = _Guest(Process(inbox, scratch))
        try:
            while is_wanted():
                with contextlib.suppress(queue.Empty):
                    _, message = inbox.get(timeout=_CHECK_SECONDS)
                    worker.loop.add_callback(guest.said.put_nowait, message)
        finally:
            del _guests[key]
            guest.process.close()


async def fetch(key: str) -> bytes:
    """What the process has said, after a short wait for it."""
    guest, messages = _guests[key], []
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_WAIT_SECONDS):
            messages.append(await guest.said.get())
    while not guest.said.empty():
        messages.append(guest.said.get_nowait())
    return pickle.dumps(messages, protocol=5)


async def has_started(key: str) -> bool:
    return key in _guests


async def post(key: str, data: bytes, digest: str = "", model: bytes | None = None) -> bool:
    """A task with a `digest` needs that model. False if it was left out and is not here."""
    guest, message = _guests[key], pickle.loads(data)
    if digest:
        known = dict(other.model for other in list(_guests.values()) if other.model)
        if (model := model or known.get(digest)) is None:
            return False
        guest.model, message = (digest, model), dataclasses.replace(message, model=model)
    guest.process.send(message)
    return True
