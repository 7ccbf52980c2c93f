"""structlog: readable lines for the daemon, JSON lines for each job."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import structlog
from structlog import processors

LOG_FILE = "log.jsonl"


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
        logger_factory=structlog.PrintLoggerFactory(sys.stderr),
    )


def silence() -> None:
    structlog.configure(logger_factory=structlog.ReturnLoggerFactory())


@contextmanager
def job_log(folder: Path) -> Iterator[Any]:
    """A logger that appends JSON lines to the log in `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    steps: list[Any] = [
        processors.add_log_level,
        processors.TimeStamper(fmt="iso"),
        processors.JSONRenderer(),
    ]
    with (folder / LOG_FILE).open("a", encoding="utf-8") as file:
        yield structlog.wrap_logger(structlog.WriteLogger(file), processors=steps).bind()


def _drop_empty(_logger: Any, _method: str, entry: Any) -> Any:
    return {key: value for key, value in entry.items() if value is not None}
