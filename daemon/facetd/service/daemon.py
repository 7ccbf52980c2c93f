"""`facetd serve`: one thread that waits for something to happen, then lets the scheduler act."""

import contextlib
import os
import signal
import socket
import time
from collections.abc import Callable
from multiprocessing.connection import wait

import structlog

from facetd.interruption import interruptible
from facetd.service.inbox import SETTLE_SECONDS
from facetd.service.pool import Pool
from facetd.service.scheduler import Scheduler
from facetd.service.store import Store, StoreError
from facetd.service.watcher import Watcher
from facetd.service.workspace import Workspace

TICK_SECONDS = 0.5
RESCAN_SECONDS = 2.0
_RESCAN_SHARE = 0.003
"""Of a core: large workspaces are rescanned less often."""
_MOST_DEFAULT_WORKERS = 8

log = structlog.get_logger()


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)


class Daemon:
    """Serves a workspace whose lock the caller holds."""

    def __init__(self, workspace: Workspace, store: Store, workers: int) -> None:
        self._workspace = workspace
        self._store = store
        self._pool = Pool(workspace, workers)
        self._scheduler = Scheduler(workspace, store, self._pool)
        self._watcher = Watcher(workspace, self._wake)
        self._bell, self._cord = socket.socketpair()
        self._cord.setblocking(False)
        self._rescan_at = 0.0
        self._problems_by_use = store.problems_by_use()

    def run(self, *, once: bool) -> None:
        """Until a signal comes or, with `once`, until nothing is left to do."""
        signals = interruptible(signal.SIGINT, signal.SIGTERM, notify=self._wake)
        with signals as interrupted, self._bell, self._cord:
            log.info("watching", folder=str(self._workspace.instances), workers=self._pool.size)
            try:
                self._loop(once, interrupted)
            finally:
                self._watcher.close()
                self._pool.close()
        self._scheduler.jobs.recover()
        log.info("stopped")

    def _loop(self, once: bool, interrupted: Callable[[], bool]) -> None:
        scheduler = self._scheduler
        while not interrupted():
            self._follow_files()
            scheduler.step()
            if once and scheduler.is_finished():
                self._rescan()
                if scheduler.is_finished():
                    return
            if not once and scheduler.is_idle():
                self._warm_up()
            self._sleep()

    def _follow_files(self) -> None:
        hints = self._watcher.take()
        for name in hints.instances:
            self._scheduler.inbox.look(name)
        if hints.rescan:  # Not at once, or we would put back a folder that is being replaced.
            self._rescan_at = min(self._rescan_at, time.monotonic() + SETTLE_SECONDS / 2)
        if time.monotonic() >= self._rescan_at:
            self._rescan()

    def _rescan(self) -> None:
        if not self._workspace.database.exists():
            raise StoreError(f"{self._workspace.database}: the job store has been deleted")
        began = time.thread_time()
        self._workspace.create()
        self._watcher.attach()
        self._scheduler.inbox.scan()
        self._scheduler.jobs.replace_lost_results()
        cost = time.thread_time() - began
        self._rescan_at = time.monotonic() + max(RESCAN_SECONDS, cost / _RESCAN_SHARE)

    def _warm_up(self) -> None:
        configuration = self._scheduler.configuration
        used = [name for name in self._problems_by_use if name in configuration.problems]
        problems = list(dict.fromkeys(used + configuration.problems))
        self._pool.warm_up(problems, configuration.snapshot.texts)

    def _sleep(self) -> None:
        now = time.monotonic()
        if self._scheduler.configuration.is_current:
            until = min(now + TICK_SECONDS, self._rescan_at, self._scheduler.inbox.next_due())
        else:
            until = now + SETTLE_SECONDS / 4
        if self._bell in wait([self._bell, *self._pool.connections()], max(0.0, until - now)):
            self._bell.recv(4096)

    def _wake(self) -> None:
        with contextlib.suppress(OSError):
            self._cord.send(b".")
