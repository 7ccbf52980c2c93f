"""result.json."""

import contextlib
import json
import math
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from facetd.engine.outcome import ComponentStatistics, Status
from facetd.report import report_of
from facetd.result_files import REPORT_FILE, RESULT_FILE, result_text

PROVEN = ("optimal", "infeasible", "unbounded")
FIXED_AT_START = {"instance", "problem", "strategy", "sense", "warnings", "input_sha256", "reading"}
FIGURES = ("objective", "bound", "gap", "nodes")
"""What a running job's result takes from the engine's events."""


def _tidy(number: Any) -> Any:
    """A whole number as an integer, and nothing for what JSON cannot hold."""
    if number is None or not math.isfinite(number):
        return None
    return int(number) if number == int(number) and abs(number) <= 2**53 else float(number)


Number = Annotated[int | float | None, BeforeValidator(_tidy)]


class Seconds(BaseModel):
    startup: float = 0.0
    read: float = 0.0
    solve: float = 0.0


class Result(BaseModel):
    """What a run found. Numbers are in the input's own units and sense."""

    model_config = ConfigDict(validate_assignment=True)

    format: Literal[1] = 1
    instance: str = ""
    problem: str | None = None
    strategy: str | None = None
    sense: Literal["min", "max"] | None = None
    status: Status | Literal["error", "running"]
    objective: Number = None
    bound: Number = None
    gap: Number = None
    nodes: int = 0
    seconds: Seconds = Field(default_factory=Seconds)
    warnings: list[str] = []
    error: str | None = None
    error_kind: Literal["input", "internal"] | None = None
    reason: str | None = None
    reading: dict[str, Any] | None = Field(default=None, repr=False)
    """How the input was understood, as `facetd.run.reading` writes it."""
    root_bound: Number = None
    tolerance: Number = None
    seed: int = 0
    solution: dict[str, Any] | None = Field(default=None, repr=False)
    duals: dict[str, Any] | None = Field(default=None, repr=False)
    proof: dict[str, Any] | None = Field(default=None, repr=False)
    """Of a proof run: the certificate's `file`, and what was `left_out`."""
    input_sha256: str | None = Field(default=None, repr=False)
    versions: dict[str, str] = Field(default={}, repr=False)
    resolved_strategy: dict[str, Any] | None = Field(default=None, repr=False)
    components: list[ComponentStatistics] = Field(default=[], repr=False)
    counters: dict[str, int] = Field(default={}, repr=False)
    timeline: list[tuple[float, Number, Number]] = Field(default=[], repr=False)
    solution_files: list[str] = Field(default=[], repr=False)
    files: dict[str, str | bytes] = Field(default={}, exclude=True, repr=False)
    """The solution in its field's formats, as file name → text, and a proof as bytes."""
    picture: str | None = Field(default=None, exclude=True, repr=False)
    """Of the solution, as markup for the report."""
    traceback: str | None = Field(default=None, exclude=True, repr=False)
    """Of an internal error, for logs."""

    def to_json(self) -> str:
        return result_text(self.model_dump(mode="json"))


def write_result(result: Result, folder: Path, *, spare: Path | None = None) -> None:
    """Write the solution's files, the report and then result.json, each atomically.

    Solution files of the result that was there before go, unless they have been written again.
    The file `spare` is neither replaced nor removed: a solution of its name gets another.
    """
    folder.mkdir(parents=True, exist_ok=True)
    spared = spare.name if spare and spare.parent.resolve() == folder.resolve() else None
    if spared in result.files:
        result.files[f"solution-{spared}"] = result.files.pop(spared)
    result.solution_files = sorted(result.files)
    entries = result.model_dump(exclude={"solution", "duals"})
    report = {} if spared == REPORT_FILE else {REPORT_FILE: report_of(entries, result.picture)}
    with _locked(folder):
        outdated = _listed_files(folder) - {*result.files, spared}
        for name, text in [*result.files.items(), *report.items(), (RESULT_FILE, result.to_json())]:
            replace_file(folder / name, text)
        for name in outdated:
            (folder / name).unlink(missing_ok=True)


def is_solution_file_name(name: object) -> bool:
    taken = ("", "..", RESULT_FILE, REPORT_FILE)
    return isinstance(name, str) and Path(name).name == name and name not in taken


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keeps two writers from mixing their files, where the file system can lock a folder."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError, OSError):
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def _listed_files(folder: Path) -> set[str]:
    try:
        names = json.loads((folder / RESULT_FILE).read_bytes())["solution_files"]
        return set(filter(is_solution_file_name, names))
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def replace_file(path: Path, content: str | bytes) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode(errors="replace") if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
