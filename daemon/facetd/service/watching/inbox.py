"""Decides when a file in `instances/` is whole.

No event says so. A file counts as whole once it has stood still for a while and nobody holds it
open for writing. The while is short, unless something suggests a copy that has only paused.
"""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import structlog

from facetd.service.storage import files
from facetd.service.workspace import SIDECAR_SUFFIX, is_ignored
from facetd.strategy.library import SUFFIXES

SETTLE_SECONDS = 0.25
PATIENT_SECONDS = 3.0
ABANDONED_SECONDS = 30.0
_BLOCK_BYTES = 4096
_BATCH = 100
_LARGEST_HASHED = 2 * 10**9
"""A larger file is most likely refused, and would hold up the daemon for long before that."""
UNHASHED = "stamp"

log = structlog.get_logger()


@dataclass(frozen=True)
class Arrival:
    """A settled instance. `content` is its hash or stamp, or empty if it cannot be read."""

    instance: str
    signature: str
    content: str


@dataclass
class _UnsettledFile:
    signature: str
    since: float
    quiet: float
    """How long it must stand still."""
    due: float
    held_open: bool = False


class Inbox:
    """Reports the files that differ from `known`, the signatures that the job store has."""

    def __init__(self, folder: Path, known: dict[str, str]) -> None:
        self._folder = folder
        self._known = known
        self._candidates: dict[str, _UnsettledFile] = {}
        self._departed: set[str] = set()
        self._strays: set[str] = set()

    def scan(self) -> None:
        names = list(files.walk(self._folder))
        for name in dict.fromkeys([*names, *self._known]):
            self.look(name)
        self._report_strays(names)

    def look(self, name: str) -> None:
        """Take note of the present state of one file, which may be a sidecar."""
        name = name.removesuffix(SIDECAR_SUFFIX)
        if _is_yaml(name) or any(map(is_ignored, name.split("/"))) or not _is_text(name):
            return
        signature = files.signature(f"{self._folder}/{name}")
        earlier = self._candidates.get(name)
        if signature is None:
            self._candidates.pop(name, None)
            if self._known.pop(name, None) is not None:
                self._departed.add(name)
        elif signature != (before := earlier.signature if earlier else self._known.get(name)):
            quiet = max(_quiet_seconds(before, signature), earlier.quiet if earlier else 0.0)
            now = time.monotonic()
            doubt = self.seconds_in_doubt(name) if _is_whole_blocks(signature) else 0.0
            self._candidates[name] = _UnsettledFile(signature, now, quiet, now + max(quiet, doubt))

    def revisit(self, name: str, seconds: float = 0.0) -> None:
        """Have a known file arrive again, no sooner than after `seconds`."""
        self.look(name)
        if self.is_settled(name):
            now = time.monotonic()
            self._candidates[name] = _UnsettledFile(self._known[name], now, 0.0, now + seconds)

    def is_settled(self, name: str) -> bool:
        """Whether the file was still as it arrived, at the last look."""
        return name in self._known and name not in self._candidates

    def seconds_in_doubt(self, name: str) -> float:
        """Return how much longer the silence of a file could be only a pause in a copy."""
        stamp = files.stamp(self._folder / name)
        age = abs(time.time() - stamp.changed / 1e9) if stamp else PATIENT_SECONDS
        return max(0.0, PATIENT_SECONDS - age)

    def next_due(self) -> float:
        return min((c.due for c in self._candidates.values()), default=float("inf"))

    def expects_more(self) -> bool:
        """Whether a file is on its way, other than one whose writer has long been silent."""
        oldest = time.monotonic() - ABANDONED_SECONDS
        return any(not c.held_open or c.since > oldest for c in self._candidates.values())

    def departures(self) -> set[str]:
        departed, self._departed = self._departed, set()
        return departed

    def arrivals(self) -> Iterator[Arrival]:
        """A batch of files that have settled."""
        now = time.monotonic()
        due = [(name, c) for name, c in self._candidates.items() if c.due <= now][:_BATCH]
        paths = [self._folder / name for name, _ in due]
        sidecars = filter(files.stamp, map(files.sidecar_path, paths))
        busy = files.open_for_writing([*paths, *sidecars])
        for (name, candidate), path in zip(due, paths, strict=True):
            if path in busy or files.sidecar_path(path) in busy:
                self._wait_for_writer(name, candidate, now)
                continue
            arrival = self._read(name, candidate.signature)
            self.look(name)
            if self._candidates.get(name) is candidate:
                del self._candidates[name]
                self._known[name] = candidate.signature
                yield arrival

    def _read(self, name: str, signature: str) -> Arrival:
        path, content = self._folder / name, ""
        with contextlib.suppress(OSError):  # The run meets the same error, and explains it.
            if _stamp_in(signature).size > _LARGEST_HASHED:
                content = UNHASHED + "x".join(map(str, _stamp_in(signature)))
            elif files.signature(path) == signature:
                content = files.content_hash(path)
        return Arrival(name, signature, content)

    def _wait_for_writer(self, name: str, candidate: _UnsettledFile, now: float) -> None:
        silence = now - candidate.since
        if silence > PATIENT_SECONDS and not candidate.held_open:
            log.info("waiting for its writer to close it", instance=name)
            candidate.held_open = True
        candidate.due = now + min(max(SETTLE_SECONDS, silence / 10), PATIENT_SECONDS)

    def _report_strays(self, names: list[str]) -> None:
        sidecars = {name + SIDECAR_SUFFIX for name in names}
        strays = {n for n in names if (_is_yaml(n) and n not in sidecars) or not _is_text(n)}
        for name in sorted(strays - self._strays):
            if _is_text(name):
                log.warning("ignored: the sidecar of a.tsp must be named a.tsp.yaml", file=name)
            else:
                log.warning("ignored: rename it, since its name is not UTF-8", file=ascii(name))
        self._strays = strays


def _is_yaml(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


def _is_text(name: str) -> bool:
    return name.isascii() or name.encode(errors="replace").decode() == name


def _stamp_in(signature: str) -> files.Stamp:
    return files.Stamp(*map(int, signature.split()[: len(files.Stamp._fields)]))


def _is_whole_blocks(signature: str) -> bool:
    """Whether the size is a multiple of a block, as that of a stalled copy usually is."""
    return _stamp_in(signature).size % _BLOCK_BYTES == 0


def _quiet_seconds(before: str | None, after: str) -> float:
    """Return how long a file must stand still: longer if it has grown after a pause."""
    if before:
        old, new = _stamp_in(before), _stamp_in(after)
        pause = (new.changed - old.changed) / 1e9
        if old.inode == new.inode and 0 < old.size < new.size and pause < ABANDONED_SECONDS:
            return max(SETTLE_SECONDS, min(3 * pause, PATIENT_SECONDS))
    return SETTLE_SECONDS
