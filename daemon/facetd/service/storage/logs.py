"""structlog: readable lines for the daemon, JSON lines for each job."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import structlog
from structlog import processors

if TYPE_CHECKING:
    from facetd.api import Event

LOG_FILE = "log.jsonl"


class _Lines:
    """A line that cannot be written is dropped: no job should fail for the sake of its log."""

    def __init__(self, descriptor: int | None, *, is_own: bool = False) -> None:
        self._descriptor = descriptor
        self._is_own = is_own

    def info(self, line: str) -> None:
        if self._descriptor is None:
            return
        data = f"{line}\n".encode(errors="replace")
        with suppress(OSError):
            written = os.write(self._descriptor, data)
            if written < len(data) and self._is_own:
                os.ftruncate(self._descriptor, os.fstat(self._descriptor).st_size - written)

    debug = warning = error = info


def configure() -> None:
    """Set up the daemon's own log, on standard error."""
    structlog.configure(
        processors=[
            processors.add_log_level,
            processors.TimeStamper(fmt="%Y-%m-%d %H:%M:%S", utc=False),
            _drop_empty,
            structlog.dev.ConsoleRenderer(
                colors=sys.stderr.isatty(),
                sort_keys=False,
                exception_formatter=structlog.dev.plain_traceback,
            ),
        ],
        logger_factory=lambda *_: _Lines(sys.stderr.fileno()),
    )


def silence() -> None:
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())


@contextmanager
def job_log(folder: Path) -> Iterator[Any]:
    """A logger that appends JSON lines to the log in `folder`."""
    descriptor = None
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / LOG_FILE, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666)
    steps: list[Any] = [
        processors.add_log_level,
        processors.TimeStamper(fmt="iso"),
        processors.JSONRenderer(),
    ]
    try:
        yield structlog.wrap_logger(_Lines(descriptor, is_own=True), processors=steps).bind()
    finally:
        if descriptor is not None:
            os.close(descriptor)


def log_event(log: Any, event: "Event") -> None:
    write = log.warning if event.kind == "warning" else log.info
    write(event.kind, **event.data)


def _drop_empty(_logger: Any, _method: str, entry: Any) -> Any:
    return {key: value for key, value in entry.items() if value is not None}
