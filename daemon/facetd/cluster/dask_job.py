"""A whole job on a Dask worker, from the side of the process that waits for it."""

import contextlib
import dataclasses
import math
import queue
import time
from collections.abc import Callable

from facetd.api import Event
from facetd.cluster.slot import WorkerSlot
from facetd.cluster.slot_table import SlotTable
from facetd.engine.ports.checkpoints import CheckpointStore
from facetd.run import Result
from facetd.workers.link import Mailbox
from facetd.workers.messages import Checkpoint, Lost, SolveOrder, Stop

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 10.0
_ATTEMPTS = 4
"""A job fails after losing so many workers in a row, with no new checkpoint between them."""


@dataclasses.dataclass
class DaskJob:
    slots: SlotTable
    task: SolveOrder
    on_event: Callable[[Event], None]
    on_progress: Callable[[Result], None]
    cancelled: Callable[[], bool]
    checkpoints: CheckpointStore

    def __post_init__(self) -> None:
        self._latest = Result(status="running", instance=self.task.order.name)
        self._losses = 0

    def run(self) -> Result:
        while not self.cancelled():
            if self.slots.closed.is_set():
                raise ConnectionError("the connection to the cluster's scheduler was lost")
            mailbox: Mailbox = queue.SimpleQueue()
            if (slot := self.slots.take(mailbox)) is None:
                time.sleep(_POLL_SECONDS)
                continue
            with contextlib.ExitStack() as unless_kept:
                unless_kept.callback(slot.close)
                end = self._attempt(slot, mailbox)
                if isinstance(end, Result):
                    if end.status != "memory_limit":  # The next job would be charged for it.
                        unless_kept.pop_all()
                        self.slots.keep_warm(slot)
                    return end
            if self.cancelled():
                break
            self._losses += 1
            if end.refused or (self._losses >= _ATTEMPTS and not self.slots.closed.is_set()):
                failure = {"status": "error", "error_kind": "internal"}
                return self._latest.model_copy(update=failure | {"error": f"a worker {end.how}"})
            self._warn(f"a worker {end.how}")
        return self._latest.model_copy(update={"status": "cancelled"})

    def _attempt(self, slot: WorkerSlot, mailbox: Mailbox) -> Result | Lost:
        slot.send(self.task)
        deadline = math.inf
        while time.monotonic() < deadline:
            if deadline == math.inf and self.cancelled():
                deadline = time.monotonic() + (_GRACE_SECONDS if slot.has_started else 0.0)
                slot.send(Stop())
            try:
                _, message = mailbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(message, Event):
                self.on_event(message)
            elif isinstance(message, Checkpoint):
                self._keep(message.data)
            elif isinstance(message, Result) and message.status == "running":
                self._latest = message
                self.on_progress(message)
            else:
                return message
        return Lost(f"at {slot.worker.address} did not stop in time")

    def _keep(self, data: bytes | None) -> None:
        self.task = dataclasses.replace(self.task, checkpoint=data)
        try:
            if data is None:
                self.checkpoints.set_aside()
            else:
                self._losses = 0
                self.checkpoints.save(data)
        except OSError as error:
            self._warn(f"a checkpoint could not be written: {error.strerror}")

    def _warn(self, message: str) -> None:
        self.on_event(Event("warning", {"message": message}))
