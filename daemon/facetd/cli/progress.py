"""A run's progress, on standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from facetd.api import Event
from facetd.cli.output import number, percentage

_LOG_INTERVAL = 10.0


@contextlib.contextmanager
def showing_progress(task: str) -> Iterator[Callable[[Event], None]]:
    """A live line on a terminal; elsewhere, a line now and then."""
    if not sys.stderr.isatty():
        yield _Progress(None)
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status(Text(task), refresh_per_second=5) as status:
        yield _Progress(lambda line: status.update(Text(line)))


class _Progress:
    def __init__(self, show_live: Callable[[str], None] | None) -> None:
        self._show_live = show_live
        self._next_log = _LOG_INTERVAL
        self._kernels = 0

    def __call__(self, event: Event) -> None:
        if event.kind == "compiling":
            self._compiling()
        elif event.kind in ("incumbent", "bound", "progress"):
            if self._show_live:
                self._show_live(_line(event.data))
            elif event.data["seconds"] >= self._next_log:
                self._next_log = event.data["seconds"] + _LOG_INTERVAL
                print(_line(event.data), file=sys.stderr)

    def _compiling(self) -> None:
        self._kernels += 1
        if self._kernels == 1:
            print("Compiling kernels. They are kept, so later runs start at once.", file=sys.stderr)
        if self._show_live:
            self._show_live(f"compiling kernels: {self._kernels} so far")


def _line(data: Mapping[str, Any]) -> str:
    return (
        f"{data['seconds']:.1f} s  objective {number(data['objective'])}  "
        f"bound {number(data['bound'])}  gap {percentage(data['gap'])}  "
        f"nodes {data['nodes']} ({data['open_nodes']} open)"
    )
