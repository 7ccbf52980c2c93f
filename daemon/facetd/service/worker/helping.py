"""A worker that the daemon has lent to another worker's job."""

import contextlib
import queue
from collections.abc import Callable

from facetd.registry import Registry, describe_exception
from facetd.service.tasks.messages import Help, Helped, Pulse
from facetd.service.worker.heartbeat import Heartbeat
from facetd.workers.channel import Channel
from facetd.workers.helper import messages_until_recalled, search_subtrees
from facetd.workers.link import ChannelLink
from facetd.workers.messages import Join
from facetd.workers.parent import TaskControls


def assist(
    task: Help, registry: Registry, controls: TaskControls, send: Callable[[Pulse], None]
) -> Helped:
    """Search subtrees of the job until it ends or the daemon wants the worker back."""
    link = ChannelLink(Channel(controls.sockets.get()), queue.SimpleQueue())
    heartbeat = Heartbeat(task.settings, send)

    def cancelled() -> bool:
        heartbeat.beat()
        return controls.stop.is_set() or link.ended.is_set()

    with heartbeat.beating(), contextlib.closing(link):
        messages = messages_until_recalled(link, cancelled)
        if not isinstance(join := next(messages, None), Join) or cancelled():
            return Helped(None)
        memory = join.briefing.strategy["limits"]["memory"]
        try:
            search_subtrees(
                join.briefing,
                registry,
                messages,
                link.send,
                prepare=lambda: heartbeat.begin_search(None, memory),
                cancelled=cancelled,
            )
        except Exception as error:  # The job searches these nodes itself.
            return Helped(describe_exception(error))
    return Helped(None)
