"""`facetd serve`: one thread that waits for something to happen, then lets the scheduler act."""

import contextlib
import dataclasses
import os
import signal
import socket
import sqlite3
import time
from collections.abc import Callable
from multiprocessing.connection import wait
from pathlib import Path
from typing import TYPE_CHECKING

import structlog

from facetd.interruption import interruptible
from facetd.service.scheduling.pool import DaemonPool
from facetd.service.scheduling.scheduler import Scheduler
from facetd.service.storage import files
from facetd.service.store import Store, StoreError
from facetd.service.tasks.settings import Settings
from facetd.service.watching.inbox import SETTLE_SECONDS
from facetd.service.watching.watcher import Watcher
from facetd.service.workspace import Workspace

if TYPE_CHECKING:
    from facetd.service.scheduling.remote import Remote

TICK_SECONDS = 0.5
_BUSY_TICK_SECONDS = 0.1
"""How often the memory of workers is looked at."""
_LOCK_SECONDS = 1.0
"""`status` and `cancel` hold the lock for a moment, and are no reason to refuse a daemon."""
_RETRY_SECONDS = 1.0
RESCAN_SECONDS = 2.0
_RESCAN_SHARE = 0.003
"""The share of a core that rescans may take, so large workspaces are rescanned less often."""

Dashboard = Callable[[Callable[[], None]], contextlib.AbstractContextManager[str | None]]
"""Given a function that wakes the daemon, it hosts the page and yields its address, or None."""

log = structlog.get_logger()


class _StateGoneError(Exception):
    """`.facetd` has been deleted or replaced, and our lock with it."""


class _Bell:
    """Wakes the daemon, from another thread or a signal handler."""

    def __init__(self) -> None:
        self.receiver, self._sender = socket.socketpair()
        self._sender.setblocking(False)

    def ring(self) -> None:
        with contextlib.suppress(OSError):
            self._sender.send(b".")

    def close(self) -> None:
        self.receiver.close()
        self._sender.close()


def serve(
    workspace: Workspace, settings: Settings, *, once: bool, dashboard: Dashboard | None = None
) -> None:
    """Serve a workspace until a signal comes or, with `once`, until nothing is left to do."""
    with (
        contextlib.closing(_Bell()) as bell,
        interruptible(signal.SIGINT, signal.SIGTERM, notify=bell.ring) as interrupted,
    ):
        while not interrupted():
            with workspace.lock(_LOCK_SECONDS) as held:
                if not held:
                    pid = workspace.daemon_pid()
                    raise StoreError(
                        f"another daemon (pid {pid}) is already serving {workspace.root}"
                    )
                workspace.create()
                try:
                    Path.cwd()
                except FileNotFoundError:  # It went with the workspace, and workers need one.
                    os.chdir(workspace.root)
                with (
                    contextlib.closing(Store(workspace.database)) as store,
                    dashboard(bell.ring) if dashboard else contextlib.nullcontext() as url,
                ):
                    settings = dataclasses.replace(settings, has_page=url is not None)
                    try:
                        Daemon(workspace, settings, store, bell).run(once, interrupted)
                        break
                    except _StateGoneError:
                        log.warning("the job store has been deleted or replaced: starting again")
            time.sleep(_RETRY_SECONDS)  # Whoever is deleting may not have finished.
    log.info("stopped")


def _remote(workspace: Workspace, settings: Settings, bell: _Bell) -> "Remote | None":
    if settings.cluster is None:
        return None
    from facetd.service.scheduling.remote import Remote

    return Remote(settings.cluster, workspace.plugins, bell.ring)


class Daemon:
    """Serves a workspace whose lock the caller holds."""

    def __init__(self, workspace: Workspace, settings: Settings, store: Store, bell: _Bell) -> None:
        self._workspace = workspace
        self._settings = settings
        self._store = store
        self._bell = bell
        self._inodes = self._state_inodes()
        self._pool = DaemonPool(workspace, settings.workers, _remote(workspace, settings, bell))
        self._scheduler = Scheduler(workspace, settings, store, self._pool)
        self._watcher = Watcher(workspace, bell.ring)
        self._rescan_at = 0.0
        self._problems_by_use = store.problems_by_use()

    def run(self, once: bool, interrupted: Callable[[], bool]) -> None:
        log.info("watching", folder=str(self._workspace.instances), workers=self._pool.size)
        try:
            while True:
                try:
                    self._loop(once, interrupted)
                    break
                except (OSError, sqlite3.OperationalError) as error:
                    self._check_state()
                    if once:
                        raise
                    log.error("cannot write to the workspace: no new job starts", cause=str(error))
                    self._await_room(interrupted)
            self._wind_down()
        finally:
            self._watcher.close()
            self._pool.close()
        with contextlib.suppress(OSError, sqlite3.OperationalError):  # Or at the next start.
            self._scheduler.jobs.recover()

    def _loop(self, once: bool, interrupted: Callable[[], bool]) -> None:
        scheduler = self._scheduler
        while not interrupted():
            self._check_state()
            self._follow_files()
            scheduler.step()
            if once and scheduler.is_finished():
                self._rescan()
                if scheduler.is_finished():
                    return
            if not once and scheduler.is_idle():
                self._warm_up()
            self._sleep()

    def _await_room(self, interrupted: Callable[[], bool]) -> None:
        """Wait until the disk has room, while jobs go on. Then read the store afresh."""
        while not interrupted():
            retry_at = time.monotonic() + _RETRY_SECONDS
            while time.monotonic() < retry_at and not interrupted():
                self._wait(_BUSY_TICK_SECONDS)
                self._pool.listen()
            self._check_state()
            self._watcher.take()
            with contextlib.suppress(OSError, sqlite3.OperationalError):
                self._store.probe()
                self._scheduler = Scheduler(
                    self._workspace, self._settings, self._store, self._pool
                )
                self._scheduler.take_replies()
                self._rescan_at = 0.0
                log.info("writing again")
                return

    def _wind_down(self) -> None:
        """Have running jobs leave their checkpoints. Each worker has its deadline for that."""
        self._scheduler.suspend_all()
        if runs := self._pool.runs():
            log.info("stopping: saving checkpoints", jobs=len(runs))
        while self._pool.runs():
            self._wait(_BUSY_TICK_SECONDS)
            with contextlib.suppress(OSError, sqlite3.OperationalError):
                self._scheduler.take_replies()

    def _state_inodes(self) -> list[int | None]:
        stamps = map(files.stamp, (self._workspace.database, self._workspace.lock_file))
        return [stamp.inode if stamp else None for stamp in stamps]

    def _check_state(self) -> None:
        if None in self._inodes or self._state_inodes() != self._inodes:
            raise _StateGoneError

    def _follow_files(self) -> None:
        hints = self._watcher.take()
        for name in hints.instances:
            self._scheduler.inbox.look(name)
        if hints.rescan:  # Not at once, or we would put back a folder that is being replaced.
            self._rescan_at = min(self._rescan_at, time.monotonic() + SETTLE_SECONDS / 2)
        if time.monotonic() >= self._rescan_at:
            self._rescan()

    def _rescan(self) -> None:
        began = time.thread_time()
        self._workspace.create()
        self._watcher.attach()
        self._scheduler.inbox.scan()
        self._scheduler.jobs.replace_lost_results()
        self._scheduler.prune_checkpoints()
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
            tick = _BUSY_TICK_SECONDS if self._pool.busy() else TICK_SECONDS
            until = min(now + tick, self._rescan_at, self._scheduler.inbox.next_due())
        else:
            until = now + SETTLE_SECONDS / 4
        self._wait(max(0.0, until - now))

    def _wait(self, seconds: float) -> None:
        if self._bell.receiver in wait([self._bell.receiver, *self._pool.descriptors()], seconds):
            self._bell.receiver.recv(4096)
