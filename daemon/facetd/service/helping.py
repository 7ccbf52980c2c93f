"""A worker as the helper of another worker's job."""

import contextlib
import queue
from collections.abc import Callable

from facetd.engine.ports.helpers import Task
from facetd.registry import Registry, describe_exception
from facetd.run.briefing import Briefing
from facetd.service.heartbeat import Heartbeat
from facetd.service.links import LEAVING, READY, Link
from facetd.service.messages import Help, Helped, Pulse
from facetd.service.orders import Orders

_POLL_SECONDS = 0.05


def assist(task: Help, registry: Registry, orders: Orders, send: Callable[[Pulse], None]) -> Helped:
    """Until the job ends or the daemon wants the worker back."""
    inbox: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
    link, heartbeat = Link(orders.lines.get(), inbox.put), Heartbeat(task.settings, send)

    def cancelled() -> bool:
        heartbeat.beat()
        return orders.stop.is_set() or link.ended.is_set()

    with heartbeat.beating(), contextlib.closing(link):
        strategy, versions = task.wanted.strategy, task.wanted.versions
        if any(versions.get(f"plugin {name}") != v for name, v in registry.plugins.items()):
            return Helped("its plugins are not those of the job")
        try:
            helper = Briefing(strategy, versions).helper(registry, cancelled)
            heartbeat.begin_search(None, strategy["limits"]["memory"])
            link.send(READY)
            leaving = False
            while not link.ended.is_set():
                if cancelled() and not leaving:
                    leaving = True
                    link.send(LEAVING)
                try:
                    subtree = inbox.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    if leaving:
                        break
                else:
                    if subtree is not None:
                        link.send(helper.work(subtree))
        except Exception as error:  # The job searches these nodes itself.
            return Helped(describe_exception(error))
    return Helped(None)
