"""A worker as a helper: it searches the subtrees that the `WorkerPool` of another job sends."""

import queue
from collections.abc import Callable, Iterator

from facetd.api import InputError
from facetd.engine.ports.helpers import Task
from facetd.registry import Registry
from facetd.run.briefing import Briefing
from facetd.run.job import Job
from facetd.strategy import Library
from facetd.workers.link import Link
from facetd.workers.messages import Leaving, Lost, Ready
from facetd.workers.versions import differences

_POLL_SECONDS = 0.05


def search_subtrees(
    briefing: Briefing,
    registry: Registry,
    messages: Iterator[object],
    send: Callable[[object], None],
    *,
    prepare: Callable[[], None],
    cancelled: Callable[[], bool] | None = None,
) -> None:
    """Call `prepare`, tell the pool that we are ready, and answer each task among `messages`.

    Raises `InputError` if this process does not have the same code as the job.
    """
    if found := differences(briefing.versions, Job(registry, Library(None)).result.versions):
        raise InputError(found, " ".join(registry.failures))
    helper = briefing.helper(registry, cancelled)
    prepare()
    send(Ready())
    for message in messages:
        if isinstance(message, Task):
            send(helper.work(message))


def messages_until_recalled(link: Link, is_recalled: Callable[[], bool]) -> Iterator[object]:
    """Yield what a pool sends, until the link ends or the worker is needed elsewhere.

    A recalled worker says that it is leaving, and still yields the tasks that were on their way.
    """
    is_leaving = False
    while True:
        if is_recalled() and not is_leaving:
            is_leaving = True
            link.send(Leaving())
        try:
            _, message = link.mailbox.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            if is_leaving:
                return
        else:
            if isinstance(message, Lost):
                return
            yield message
