"""File events, as hints of where to look. They can be lost, so the daemon also rescans."""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import structlog
from watchdog import events
from watchdog.observers import Observer
from watchdog.observers.api import BaseObserver

from facetd.service.workspace import Workspace

_CHANGES: list[type[events.FileSystemEvent]] = [
    events.FileCreatedEvent,
    events.FileModifiedEvent,
    events.FileMovedEvent,
    events.FileDeletedEvent,
    events.DirCreatedEvent,
    events.DirMovedEvent,
    events.DirDeletedEvent,
]

log = structlog.get_logger()


@dataclass
class Hints:
    instances: dict[str, None] = field(default_factory=dict)
    """Names below `instances/`, in the order of their first events."""
    rescan: bool = False


class Watcher(events.FileSystemEventHandler):
    """Watches `instances/`, and calls `wake` from another thread when there are new hints."""

    def __init__(self, workspace: Workspace, wake: Callable[[], None]) -> None:
        self._folder = workspace.instances
        self._wake = wake
        self._hints = Hints()
        self._guard = threading.Lock()
        self._observer: BaseObserver | None = None
        self._watched: int | None = None

    def attach(self) -> None:
        """Start watching, or start again if the folder is no longer the one being watched."""
        inode = self._folder.stat().st_ino
        if inode == self._watched:
            return
        self.close()
        self._watched = inode
        observer = Observer()
        try:
            observer.schedule(self, str(self._folder), recursive=True, event_filter=_CHANGES)
            observer.start()
        except OSError as error:
            log.warning("no file events: new files are found by rescans", cause=str(error))
        else:
            self._observer = observer

    def close(self) -> None:
        if self._observer is not None:
            self._observer.stop()
            self._observer.join(1.0)
            self._observer = None

    def take(self) -> Hints:
        with self._guard:
            hints, self._hints = self._hints, Hints()
        return hints

    def on_any_event(self, event: events.FileSystemEvent) -> None:
        with self._guard:
            first = not (self._hints.instances or self._hints.rescan)
            if event.is_directory:
                self._hints.rescan = True
                if event.src_path == str(self._folder):  # Its successor may reuse the inode.
                    self._watched = None
            else:
                for path in (event.src_path, event.dest_path):
                    with contextlib.suppress(ValueError):
                        name = Path(str(path)).relative_to(self._folder).as_posix()
                        self._hints.instances[name] = None
        if first:
            self._wake()
