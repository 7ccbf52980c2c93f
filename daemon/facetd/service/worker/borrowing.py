"""Where a job of the daemon gets helpers: from the daemon's idle workers, and from the cluster."""

import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING

from facetd.api import InputError
from facetd.cluster import connect
from facetd.workers.channel import Channel
from facetd.workers.link import ChannelLink, Link, Mailbox
from facetd.workers.messages import Lost, Plugins
from facetd.workers.parent import TaskControls
from facetd.workers.pool import WorkerSource

if TYPE_CHECKING:
    from facetd.cluster.client import Cluster

_RECONNECT_SECONDS = 10.0


class LazyCluster:
    """A worker's own connection to the cluster. It is made in the background, when first needed."""

    def __init__(self, address: str, plugins: Path) -> None:
        self._address, self._plugins = address, plugins
        self._cluster: Cluster | None = None
        self._connecting: threading.Thread | None = None

    def get_or_connect(self) -> "Cluster | None":
        """Return the cluster if it is connected. Otherwise start connecting, and return None."""
        if self._cluster is not None and self._cluster.is_connected:
            return self._cluster
        if self._connecting is None or not self._connecting.is_alive():
            self._connecting = threading.Thread(target=self._connect, daemon=True)
            self._connecting.start()
        return None

    def _connect(self) -> None:
        if self._cluster is not None:
            self._cluster.close()
        try:
            self._cluster = connect(self._address, self._plugins)
        except InputError:  # The daemon, which has a connection too, reports it.
            time.sleep(_RECONNECT_SECONDS)


class LentWorkers(WorkerSource):
    """The idle workers that the daemon lends to a job, by passing it a socket to each."""

    def __init__(self, controls: TaskControls) -> None:
        self._sockets = controls.sockets

    def take(self, mailbox: Mailbox) -> Link | None:
        return None if self._sockets.empty() else ChannelLink(Channel(self._sockets.get()), mailbox)

    def close(self) -> None:
        """Release the workers that were lent too late to be taken."""
        while not self._sockets.empty():
            self._sockets.get().close()


class BorrowedClusterWorkers(WorkerSource):
    """Workers on the cluster, which a job may use for as long as no other job waits for them."""

    def __init__(self, cluster: LazyCluster, controls: TaskControls) -> None:
        self._cluster, self._controls = cluster, controls
        self._loan: WorkerSource | None = None

    def take(self, mailbox: Mailbox) -> Link | None:
        if not self._controls.may_borrow:
            self._loan = None
        elif self._loan is None and (cluster := self._cluster.get_or_connect()):
            self._loan = cluster.workers()
        return self._loan.take(mailbox) if self._loan else None

    def plugins(self) -> Plugins:
        return self._loan.plugins() if self._loan else None

    def discard(self, link: Link, loss: Lost | None = None) -> None:
        if self._loan:
            self._loan.discard(link, loss)
        else:
            link.close()

    def wants_workers_back(self) -> bool:
        return not self._controls.may_borrow
