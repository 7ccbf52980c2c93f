"""A worker slot: one thread of a Dask worker that holds a process of ours."""

import contextlib
import dataclasses
import hashlib
import pickle
import queue
import threading
import uuid
from collections.abc import Callable
from typing import Any

from distributed import Client

from facetd.cluster import host
from facetd.engine.ports.helpers import Task
from facetd.workers.link import Mailbox
from facetd.workers.messages import Lost

_START_SECONDS = 0.1


@dataclasses.dataclass
class DaskWorker:
    address: str
    threads: int
    others: int = 0
    """The number of its tasks that belong to other clients."""
    slots: list["WorkerSlot"] = dataclasses.field(default_factory=list)
    shipping: threading.Lock = dataclasses.field(default_factory=threading.Lock)


class WorkerSlot:
    """A `Link` to that process. A Dask task occupies the thread, and the scheduler relays."""

    def __init__(self, client: Client, worker: DaskWorker, mailbox: Mailbox) -> None:
        self.mailbox, self.worker = mailbox, worker
        self.key = f"facetd-{uuid.uuid4().hex}"
        self.closed = threading.Event()
        self.has_started = False
        """Whether its Dask task runs. Until then it may be waiting behind another client's."""
        self._client = client
        self._outbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        threading.Thread(target=self._guarded, args=[self._hold], daemon=True).start()

    def send(self, message: object) -> None:
        self._outbox.put(message)

    def close(self) -> None:
        self.closed.set()
        self._outbox.put(None)

    def lose(self, loss: Lost) -> None:
        if not self.closed.is_set():
            self.close()
            self.mailbox.put((self, loss))

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception:  # Dask has many ways of saying that a peer has gone.
            self.lose(Lost(f"at {self.worker.address} was lost"))

    def _hold(self) -> None:
        # A string that equals a task's key would be taken for that task's result.
        argument, place = self.key.encode(), [self.worker.address]
        future = self._client.submit(host.occupy, argument, key=self.key, workers=place)
        try:
            while not self._call(host.has_started):
                if future.done():
                    future.result()
                if self.closed.wait(_START_SECONDS):
                    return
            self.has_started = True
            threading.Thread(target=self._guarded, args=[self._read], daemon=True).start()
            while (message := self._outbox.get()) is not None:
                self._post(message)
        finally:
            with contextlib.suppress(Exception):
                future.release()

    def _post(self, message: object) -> None:
        if not isinstance(message, Task) or message.model is None:
            self._call(host.post, pickle.dumps(message, protocol=5))
            return
        data = pickle.dumps(dataclasses.replace(message, model=None), protocol=5)
        digest = hashlib.sha256(message.model).hexdigest()
        with self.worker.shipping:  # The slots of one worker share one copy.
            if not self._call(host.post, data, digest):
                self._call(host.post, data, digest, message.model)

    def _read(self) -> None:
        while not self.closed.is_set():
            for message in pickle.loads(self._call(host.fetch)):
                if isinstance(message, Lost):
                    how = f"at {self.worker.address} {message.how}"
                    self.lose(dataclasses.replace(message, how=how))
                elif not self.closed.is_set():
                    self.mailbox.put((self, message))

    def _call(self, function: Callable[..., Any], *arguments: object) -> Any:
        address = self.worker.address
        return self._client.run(function, self.key, *arguments, workers=[address])[address]
