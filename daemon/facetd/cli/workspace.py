"""What the commands share: the workspace option, and how they refuse."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from facetd.registry import Registry
    from facetd.strategy import Library

EXIT_CODES = {None: 0, "internal": 1, "input": 2}

WorkspaceOption = Annotated[
    Path | None,
    typer.Option(
        "--workspace",
        metavar="DIR",
        exists=True,
        file_okay=False,
        help="The folder with configs/ and plugins/.  [default: the current folder]",
    ),
]


def open_workspace(folder: Path | None) -> tuple[Registry, Library]:
    from facetd.registry import load_registry
    from facetd.strategy import Library

    root = folder or Path()
    wanted = folder is not None or _has_our_plugins(root)
    return load_registry(root / "plugins" if wanted else None), Library(root / "configs")


def _has_our_plugins(root: Path) -> bool:
    """Many projects have a `plugins` folder, and its code is not ours to run."""
    from facetd.registry import drop_in_files

    for path in drop_in_files(root / "plugins"):
        with contextlib.suppress(OSError):
            if b"facetd" in path.read_bytes():
                return True
    return (root / ".facetd").is_dir()


@contextlib.contextmanager
def refusing() -> Iterator[None]:
    """End the command with a message in place of a traceback."""
    from facetd import ComponentError, InputError

    try:
        yield
    except (InputError, ComponentError) as error:
        typer.echo(f"error: {error}", err=True)
        kind = "input" if isinstance(error, InputError) else "internal"
        raise typer.Exit(EXIT_CODES[kind]) from None
