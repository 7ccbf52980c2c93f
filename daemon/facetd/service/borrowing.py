"""A job's crew with helpers from the cluster, for as long as no other job waits for them."""

import contextlib
import threading
import time
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import TYPE_CHECKING

from facetd.api import InputError
from facetd.cluster import connect
from facetd.engine.ports.helpers import HelperPool, Reply, Task
from facetd.run.briefing import Briefing
from facetd.service.orders import Orders

if TYPE_CHECKING:
    from facetd.cluster.client import Cluster

_POLL_SECONDS = 0.005
_RECONNECT_SECONDS = 10.0


class LazyCluster:
    """A worker's own connection. It is made in the background, when first needed."""

    def __init__(self, address: str, plugins: Path) -> None:
        self._address, self._plugins = address, plugins
        self._cluster: Cluster | None = None
        self._connecting: threading.Thread | None = None

    def if_connected(self) -> "Cluster | None":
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


class BorrowingCrew:
    def __init__(
        self, own: HelperPool, cluster: LazyCluster, briefing: Briefing, orders: Orders
    ) -> None:
        self._own, self._cluster, self._briefing, self._orders = own, cluster, briefing, orders
        self._loan = contextlib.ExitStack()
        self._borrowed: HelperPool | None = None
        self._senders: dict[Hashable, Callable[[Hashable, Task], None]] = {}
        """Of the borrowed members."""

    def members(self) -> list[Hashable]:
        if self._borrowed is not None:
            self._senders |= dict.fromkeys(self._borrowed.members(), self._borrowed.send)
        return [*self._own.members(), *self._senders]

    def send(self, member: Hashable, task: Task) -> None:
        self._senders.get(member, self._own.send)(member, task)

    def receive(self, timeout: float) -> list[tuple[Hashable, Reply | None]]:
        if self._borrowed is None:
            if self._orders.may_borrow and (cluster := self._cluster.if_connected()):
                self._borrowed = self._loan.enter_context(cluster.crew(self._briefing))
            return list(self._own.receive(timeout))
        replies = list(self._borrowed.receive(0.0))
        if not self._orders.may_borrow:
            replies += [(member, None) for member in self._senders]
            self.close()
        for member, reply in replies:
            if reply is None:
                self._senders.pop(member, None)
        return [*replies, *self._own.receive(0.0 if replies else min(timeout, _POLL_SECONDS))]

    def close(self) -> None:
        self._borrowed = None
        self._loan.close()
