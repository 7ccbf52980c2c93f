"""A run's progress, on standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from facetd.api import Event

_LOG_INTERVAL = 10.0


def number(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.0f}" if value == round(value, 0) and abs(value) < 1e16 else f"{value:.10g}"


def percentage(share: float | None) -> str:
    return "none" if share is None else f"{100 * share:.3g}%"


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
        self._announced = False

    def __call__(self, event: Event) -> None:
        if event.kind == "compiling":
            self._compiling(event.data["kernel"])
        elif event.kind in ("incumbent", "bound", "progress"):
            if self._show_live:
                self._show_live(_line(event.data))
            elif event.data["seconds"] >= self._next_log:
                self._next_log = event.data["seconds"] + _LOG_INTERVAL
                print(_line(event.data), file=sys.stderr)

    def _compiling(self, kernel: str) -> None:
        if not self._announced:
            self._announced = True
            print("Compiling kernels. They are kept, so later runs start at once.", file=sys.stderr)
        if self._show_live:
            self._show_live(f"compiling {kernel}")


def _line(data: Mapping[str, Any]) -> str:
    return (
        f"{data['seconds']:.1f} s  objective {number(data['objective'])}  "
        f"bound {number(data['bound'])}  gap {percentage(data['gap'])}  "
        f"nodes {data['nodes']} ({data['open_nodes']} open)"
    )
