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

from facetd.workers.link import Mailbox
from facetd.workers.local import ProcessLink

_WAIT_SECONDS = 2.0
_CHECK_SECONDS = 0.1


@dataclasses.dataclass
class _HostedProcess:
    process: ProcessLink
    messages: asyncio.Queue[Any] = dataclasses.field(default_factory=asyncio.Queue)
    model: tuple[str, bytes] | None = None


_hosted: dict[str, _HostedProcess] = {}


def _is_news(record: logging.LogRecord) -> bool:
    """Whether a log record should be kept. Dask would log a line for each of our messages."""
    return record.args not in (("fetch",), ("post",), ("has_started",))


def occupy(name: bytes) -> None:
    """The Dask task of a slot. It lasts until its client cancels it or goes away."""
    worker, key = get_worker(), name.decode()
    logging.getLogger("distributed.worker").addFilter(_is_news)
    mailbox: Mailbox = queue.SimpleQueue()

    def is_wanted() -> bool:
        task = worker.state.tasks.get(key)
        return getattr(task, "state", "") == "executing" and "clos" not in worker.status.name

    with tempfile.TemporaryDirectory(dir=worker.local_directory) as scratch:
        hosted = _hosted[key] = _HostedProcess(ProcessLink(mailbox, scratch))
        try:
            while is_wanted():
                with contextlib.suppress(queue.Empty):
                    _, message = mailbox.get(timeout=_CHECK_SECONDS)
                    worker.loop.add_callback(hosted.messages.put_nowait, message)
        finally:
            del _hosted[key]
            hosted.process.close()


async def fetch(key: str) -> bytes:
    """Return the pickled messages of the process, after a short wait for the first."""
    hosted, messages = _hosted[key], []
    with contextlib.suppress(TimeoutError):
        async with asyncio.timeout(_WAIT_SECONDS):
            messages.append(await hosted.messages.get())
    while not hosted.messages.empty():
        messages.append(hosted.messages.get_nowait())
    return pickle.dumps(messages, protocol=5)


async def has_started(key: str) -> bool:
    return key in _hosted


async def post(key: str, data: bytes, digest: str = "", model: bytes | None = None) -> bool:
    """Pass a message to the process. A task with a `digest` needs the model of that digest.

    Returns False, and passes nothing, if that model was left out and no slot here has it.
    """
    hosted, message = _hosted[key], pickle.loads(data)
    if digest:
        known = dict(other.model for other in list(_hosted.values()) if other.model)
        if (model := model or known.get(digest)) is None:
            return False
        hosted.model, message = (digest, model), dataclasses.replace(message, model=model)
    hosted.process.send(message)
    return True
