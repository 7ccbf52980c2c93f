"""Which Dask workers there are, and which of their threads are free."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable
from importlib import metadata

from distributed import Client

from facetd.cluster.slot import DaskWorker, WorkerSlot
from facetd.entry_points import installed_versions
from facetd.workers.link import Mailbox
from facetd.workers.messages import Lost
from facetd.workers.versions import differences

_SURVEY_SECONDS = 0.5
_IDLE_SECONDS = 30.0


class SlotTable:
    """Hands out worker slots. It is thread-safe, and only `survey` waits for the network."""

    def __init__(self, client: Client) -> None:
        self.closed = threading.Event()
        self._client = client
        self._lock = threading.Lock()
        self._workers: dict[str, DaskWorker] = {}
        self._unfit: set[str] = set()
        self._idle: dict[WorkerSlot, float] = {}

    def capacity(self) -> int:
        with self._lock:
            return sum(max(0, w.threads - w.others) for w in self._workers.values())

    def take(
        self, mailbox: Mailbox, is_fit: Callable[[str], bool] = lambda _: True
    ) -> WorkerSlot | None:
        """Return an idle slot, or else a new one on the worker that has the most room."""
        with self._lock:
            for slot in reversed(self._idle):
                if is_fit(slot.worker.address):
                    del self._idle[slot]
                    slot.mailbox = mailbox
                    if slot.closed.is_set():
                        mailbox.put((slot, Lost(f"at {slot.worker.address} was lost")))
                    return slot
            fit = (worker for worker in self._workers.values() if is_fit(worker.address))
            worker = max(fit, key=_room, default=None)
            if worker is None or _room(worker) <= 0:
                return None
            worker.slots.append(WorkerSlot(self._client, worker, mailbox))
            return worker.slots[-1]

    def keep_warm(self, slot: WorkerSlot) -> None:
        with self._lock:
            slot.mailbox = queue.SimpleQueue()
            self._idle[slot] = time.monotonic() + _IDLE_SECONDS

    def watch(self, warn: Callable[[str], object]) -> None:
        """Survey the cluster at intervals, until the table is closed or the scheduler is gone."""
        try:
            while not self.closed.wait(_SURVEY_SECONDS):
                for fault in self.survey():
                    warn(f"{fault}, so it is not used")
        except Exception:  # Dask has many ways of saying that a peer has gone.
            if not self.closed.is_set():
                warn("the connection to the cluster's scheduler was lost")
        self.close()

    def survey(self) -> list[str]:
        """Catch up with the scheduler. Returns what is wrong with new workers."""
        threads, tasks = self._client.nthreads(), self._client.processing()
        faults = []
        for address in threads.keys() - self._workers.keys() - self._unfit:
            with contextlib.suppress(OSError):  # It has gone again.
                if fault := self._fault(address):
                    self._unfit.add(address)
                    faults.append(f"the worker at {address} has other versions: {fault}")
                else:
                    with self._lock:
                        self._workers[address] = DaskWorker(address, threads[address])
        self._unfit &= threads.keys()
        with self._lock:
            for slot, deadline in list(self._idle.items()):
                if slot.closed.is_set() or time.monotonic() > deadline:
                    del self._idle[slot]
                    slot.close()
            for address, worker in list(self._workers.items()):
                keys = set(tasks.get(address, ()))
                worker.others = len(keys - {slot.key for slot in worker.slots})
                worker.slots = [s for s in worker.slots if s.key in keys or not s.closed.is_set()]
                if address not in threads:
                    _lose(self._workers.pop(address))
        return faults

    def close(self) -> None:
        self.closed.set()
        with self._lock:
            self._idle.clear()
            while self._workers:
                _lose(self._workers.popitem()[1])

    def _fault(self, address: str) -> str:
        ours = installed_versions()
        try:  # A worker with another facetd, or none, may lack our functions.
            theirs = self._client.run(metadata.version, "facetd", workers=[address])[address]
            if theirs != ours["facetd"]:
                return differences({"facetd": ours["facetd"]}, {"facetd": theirs})
            return differences(
                ours, self._client.run(installed_versions, workers=[address])[address]
            )
        except metadata.PackageNotFoundError as error:
            return f"{error.name} is missing there"
        except ImportError as error:
            return str(error)


def _room(worker: DaskWorker) -> int:
    return worker.threads - worker.others - sum(not s.closed.is_set() for s in worker.slots)


def _lose(worker: DaskWorker) -> None:
    for slot in worker.slots:
        slot.lose(Lost(f"at {worker.address} was lost"))
