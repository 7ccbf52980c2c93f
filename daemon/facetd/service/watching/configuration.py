"""Follows `configs/` and `plugins/`, and keeps the last good version of each strategy."""

import contextlib
import time
from pathlib import Path

import structlog

from facetd.service.storage import files
from facetd.service.store import Store
from facetd.service.tasks.identity import Snapshot, digest
from facetd.service.tasks.messages import Check, Checked
from facetd.service.watching.inbox import PATIENT_SECONDS, SETTLE_SECONDS
from facetd.service.workspace import Workspace, is_ignored
from facetd.strategy.library import SUFFIXES
from facetd.workers.messages import Lost

log = structlog.get_logger()


def strategy_files(folder: Path) -> dict[str, Path]:
    return {path.stem: path for suffix in reversed(SUFFIXES) for path in _listed(folder, suffix)}


def _listed(folder: Path, suffix: str) -> list[Path]:
    with contextlib.suppress(OSError):
        paths = (path for path in folder.iterdir() if path.suffix == suffix)
        return sorted(path for path in paths if not is_ignored(path.name) and path.is_file())
    return []


class Configuration:
    """The strategies and plugins in use. It polls their folders, so no job misses an edit."""

    def __init__(self, workspace: Workspace, store: Store) -> None:
        self._workspace = workspace
        self._store = store
        self.snapshot = Snapshot(workspace, store.setting("strategies", {}))
        self.environment = self.added_plugins = ""
        self.problems: list[str] = []
        self.plugins = ""
        """The digest of the drop-in files, when a check last began."""
        self._notices: list[str] = []
        self._stamps = self._look()
        self._changed_at: float | None = time.monotonic() - SETTLE_SECONDS
        self._checking = False

    @property
    def is_current(self) -> bool:
        """Whether the snapshot has taken account of every edit."""
        return self._changed_at is None and not self._checking

    def poll(self) -> Check | None:
        """Return a check for a worker once an edit has settled. Pass its reply to `adopt`."""
        now = time.monotonic()
        if (stamps := self._look()) != self._stamps:
            self._stamps, self._changed_at = stamps, now
        if self._checking or self._changed_at is None or now < self._changed_at + SETTLE_SECONDS:
            return None
        if now < self._changed_at + PATIENT_SECONDS and files.open_for_writing(stamps):
            return None
        self._changed_at, self._checking = None, True
        hashes = {}
        for path in _listed(self._workspace.plugins, ".py"):
            with contextlib.suppress(OSError):
                hashes[path.name] = files.content_hash(path)
        self.plugins = digest(hashes)
        return Check(self._workspace, self.snapshot.texts)

    def adopt(self, reply: Checked | Lost) -> None:
        self._checking = False
        if isinstance(reply, Lost):
            notice = f"The worker that loaded the plugins {reply.how}. Look at the newest plugin."
            reply = Checked(self.snapshot.texts, self.plugins, self.plugins, [], [notice])
        if self.environment and self.environment != reply.environment:
            log.info("reloaded strategies and plugins")
        for notice in reply.notices:
            if notice not in self._notices:
                log.error(notice)
        self.snapshot = Snapshot(self._workspace, reply.texts)
        self.environment, self._notices = reply.environment, reply.notices
        self.problems, self.added_plugins = reply.problems, reply.added_plugins
        self._store.set_setting("strategies", reply.texts)
        self._store.set_setting("notices", reply.notices)

    def _look(self) -> dict[Path, files.Stamp | None]:
        strategies = strategy_files(self._workspace.configs).values()
        plugins = _listed(self._workspace.plugins, ".py")
        return {path: files.stamp(path) for path in (*strategies, *plugins)}
