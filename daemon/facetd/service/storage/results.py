"""Copies a run's files to `results/`, where readers see each either whole or not at all."""

import contextlib
import hashlib
import json
import shutil
from pathlib import Path
from typing import Any

from facetd.report import picture_in, report_of
from facetd.result_files import REPORT_FILE, RESULT_FILE, result_text
from facetd.service.storage.files import write_durably
from facetd.service.storage.logs import LOG_FILE


def read(folder: Path) -> dict[str, Any]:
    """The result in a folder; empty if there is none."""
    with contextlib.suppress(OSError, ValueError):
        if isinstance(result := json.loads((folder / RESULT_FILE).read_bytes()), dict):
            return result
    return {}


def reading(folder: Path) -> dict[str, Any]:
    """Return the `reading` of the result in a folder, if any, without parsing its solution."""
    with contextlib.suppress(OSError, ValueError), (folder / RESULT_FILE).open("rb") as file:
        for line in file:  # A result has one key to a line.
            key, _, value = line.strip().partition(b": ")
            if key == b'"reading"':
                return json.loads(value.removesuffix(b",")) or {}
            if key == b'"seed"':  # It comes later, so this result is of an earlier version.
                break
    return {}


def write_unsolved(folder: Path, instance: str, status: str, error: str | None) -> dict[str, Any]:
    """The result of a run that no worker finished, with what its best-so-far knew of the input."""
    known = read(folder)
    result = {
        "format": 1,
        "instance": instance,
        **{key: known.get(key) for key in ("problem", "strategy", "sense")},
        "status": status,
        **dict.fromkeys(("objective", "bound", "gap", "solution")),
        "nodes": known.get("nodes", 0),
        "seconds": known.get("seconds", dict.fromkeys(("startup", "read", "solve"), 0.0)),
        "warnings": known.get("warnings", []),
        "error": error,
        "error_kind": "internal" if error else None,
        "reason": None,
        "reading": known.get("reading"),
        **dict.fromkeys(("root_bound", "tolerance", "duals", "proof")),
        "seed": 0,
        "input_sha256": known.get("input_sha256"),
        "versions": {},
        "resolved_strategy": None,
        "components": [],
        "counters": {},
        "timeline": [],
        "solution_files": [],
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / REPORT_FILE).write_bytes(report_of(result, None).encode())
    (folder / RESULT_FILE).write_text(result_text(result))
    return result


def write_cancelled(folder: Path, shown: Path) -> dict[str, Any]:
    """The result of a suspended job, from its best-so-far in `shown`. Empty if there is none."""
    if (result := read(shown)).get("status") != "running":
        return {}
    result["status"] = "cancelled"
    folder.mkdir(parents=True, exist_ok=True)
    for path in shown.iterdir():
        if path.name in (LOG_FILE, *result["solution_files"]):
            shutil.copy(path, folder)
    (folder / REPORT_FILE).write_bytes(_report_again(shown, result))
    (folder / RESULT_FILE).write_text(result_text(result))
    return result


def publish(source: Path, target: Path, instance: str) -> None:
    """Copy a run's files. A new folder appears whole; in an old one, result.json comes last."""
    text = (source / RESULT_FILE).read_text(encoding="utf-8")
    result = json.loads(text)
    contents = {}
    if result["instance"] != instance:  # The run was of a copy of this file.
        result["instance"] = instance
        text, contents[REPORT_FILE] = result_text(result), _report_again(source, result)
    contents[RESULT_FILE] = text.encode()
    target.parent.mkdir(parents=True, exist_ok=True)
    is_new = not target.is_dir()
    # Always the same name, so that what a killed daemon left is cleared by the next.
    mark = hashlib.sha256(instance.encode()).hexdigest()[:32]
    stage = (target.parent if is_new else target) / f".{mark}.partial"
    shutil.rmtree(stage, ignore_errors=True)
    names = [path.name for path in source.iterdir() if not path.name.startswith(".")]
    names.sort(key=RESULT_FILE.__eq__)
    stage.mkdir()
    try:
        for name in names:
            write_durably(stage / name, contents.get(name) or (source / name).read_bytes())
        if is_new:
            stage.rename(target)
            return
        earlier = read(target).get("solution_files") or ()
        for name in names:
            (stage / name).replace(target / name)
        for path in target.iterdir():
            if path.name in (REPORT_FILE, *earlier) and path.name not in names:
                path.unlink()
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def withdraw_running(target: Path) -> None:
    """Remove a best-so-far whose job has gone."""
    if (result := read(target)).get("status") == "running":
        with contextlib.suppress(OSError):
            ours = (RESULT_FILE, REPORT_FILE, LOG_FILE, *(result.get("solution_files") or ()))
            for path in list(target.iterdir()):
                if path.name in ours:
                    path.unlink()
            target.rmdir()


def _report_again(folder: Path, result: dict[str, Any]) -> bytes:
    """The report of a changed result, with the picture of the one in `folder`."""
    picture = None
    with contextlib.suppress(OSError, ValueError):
        picture = picture_in((folder / REPORT_FILE).read_text(encoding="utf-8"))
    return report_of(result, picture).encode()
