"""The connection to a Dask scheduler."""

import contextlib
import logging
import threading
import time
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from distributed import Client, Security
from distributed.versions import VersionMismatchWarning

from facetd.api import Event, InputError
from facetd.cluster.dask_job import DaskJob
from facetd.cluster.slot_table import SlotTable
from facetd.engine.ports.checkpoints import CheckpointStore
from facetd.registry import drop_in_files
from facetd.run import Result
from facetd.workers.link import Link, Mailbox
from facetd.workers.messages import Lost, Order, SolveOrder
from facetd.workers.pool import WorkerSource

_LOSSES_EACH = 4
_RETRY_SECONDS = 0.25
"""How long a search goes on before it looks for a free slot again."""


class Cluster:
    """Made by `facetd.cluster.connect`."""

    def __init__(
        self,
        address: str,
        plugin_folder: Path | None,
        warn: Callable[[str], object],
        timeout: float,
    ) -> None:
        self._plugin_folder = plugin_folder
        self._client = _client(address, timeout)
        self._slots = SlotTable(self._client)
        with contextlib.ExitStack() as unless_fit:
            unless_fit.callback(self.close)
            if faults := self._slots.survey():
                raise InputError(faults[0], "Install the same versions on every machine.")
            unless_fit.pop_all()
        threading.Thread(target=self._slots.watch, args=[warn], daemon=True).start()

    @property
    def is_connected(self) -> bool:
        """Whether the scheduler is still there. A lost connection does not come back."""
        return not self._slots.closed.is_set()

    def capacity(self) -> int:
        """Count the usable workers' threads that no other client occupies. It does not wait."""
        return self._slots.capacity()

    def workers(self) -> "ClusterWorkers":
        """Return a source of helpers for one search, on the threads that are free now or later."""
        return ClusterWorkers(self._slots, self._plugins())

    def run(
        self,
        order: Order,
        checkpoints: CheckpointStore,
        *,
        on_event: Callable[[Event], None] = lambda event: None,
        on_progress: Callable[[Result], None] = lambda result: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Result:
        """SolveOrder a job on a worker, after waiting for a free one. Callbacks run in this thread.

        `on_progress` gets the best so far, with its files, about once a second. The job starts
        from what `checkpoints` holds and saves there, also at a limit or a cancel. If its worker
        is lost it goes on elsewhere, and fails after four losses with no checkpoint between them.
        Failures are results. Raises `ConnectionError` if the scheduler is lost or we are closed.
        """
        task = SolveOrder(order, self._plugins(), checkpoints.load(), checkpoints.interval)
        return DaskJob(self._slots, task, on_event, on_progress, cancelled, checkpoints).run()

    def close(self) -> None:
        self._slots.close()
        with contextlib.suppress(OSError):
            self._client.close()

    def _plugins(self) -> dict[str, bytes]:
        files = {}
        for path in drop_in_files(self._plugin_folder) if self._plugin_folder else ():
            with contextlib.suppress(OSError):
                files[path.name] = path.read_bytes()
        return files


class ClusterWorkers(WorkerSource):
    """Gives one search its worker slots. A Dask worker that keeps failing it is left out."""

    def __init__(self, slots: SlotTable, plugins: dict[str, bytes]) -> None:
        self._slots, self._plugins = slots, plugins
        self._losses: Counter[str] = Counter()
        self._retry_at = 0.0

    def plugins(self) -> dict[str, bytes]:
        return self._plugins

    def take(self, mailbox: Mailbox) -> Link | None:
        if time.monotonic() < self._retry_at:
            return None
        slot = self._slots.take(mailbox, lambda address: self._losses[address] < _LOSSES_EACH)
        if slot is None:
            self._retry_at = time.monotonic() + _RETRY_SECONDS
        return slot

    def discard(self, link: Any, loss: Lost | None = None) -> None:
        link.close()
        if loss is not None:
            self._losses[link.worker.address] += _LOSSES_EACH if loss.refused else 1


def _client(address: str, timeout: float) -> Client:
    security = Security(require_encryption=address.startswith("tls:"))
    files = security.get_tls_config_for_role("client")
    if security.require_encryption and not (files["ca_file"] and files["cert"]):
        remedy = "Set distributed.comm.tls.ca-file, .client.cert and .client.key in Dask's config."
        raise InputError("TLS needs certificates, and Dask has been given none", remedy)
    # We report losses ourselves, without Dask's tracebacks.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        security.get_connection_args("client")
    except OSError as error:
        remedy = "Check the files that distributed.comm.tls names in Dask's config."
        raise InputError(f"the TLS certificates cannot be used: {error}", remedy) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", VersionMismatchWarning)
            return Client(address, timeout=timeout, security=security, set_as_default=False)
    except (OSError, ImportError) as error:
        cause = f"no connection to a Dask scheduler at {address}: {error.__cause__ or error}"
        raise InputError(cause, "Check the address, and that `dask scheduler` runs.") from None
