"""The option `--workspace`, and the plugins and strategies that it stands for."""

from __future__ import annotations

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from facetd.registry import Registry
    from facetd.strategy import Library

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
    with contextlib.redirect_stdout(sys.stderr):  # What plugins print is not the command's output.
        return load_registry(root / "plugins" if wanted else None), Library(root / "configs")


def _has_our_plugins(root: Path) -> bool:
    """Many projects have a `plugins` folder, and its code is not ours to run."""
    from facetd.registry import drop_in_files

    for path in drop_in_files(root / "plugins"):
        with contextlib.suppress(OSError):
            if b"facetd" in path.read_bytes():
                return True
    return (root / ".facetd").is_dir()
