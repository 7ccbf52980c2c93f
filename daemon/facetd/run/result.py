"""result.json."""

import contextlib
import json
import math
import os
import reprlib
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr, field_serializer

from facetd.api import InputError
from facetd.engine.outcome import ComponentStatistics, Status
from facetd.intake.labels import plain
from facetd.report import report_of
from facetd.result_files import REPORT_FILE, RESULT_FILE, result_text
from facetd.run.answer import Answer, StandIns, first_table
from facetd.run.solution_table import frame_of

PROVEN = ("optimal", "infeasible", "unbounded")
FIXED_AT_START = {"instance", "problem", "strategy", "sense", "warnings", "input_sha256", "reading"}
FIGURES = ("objective", "bound", "gap", "nodes")
"""What a running job's result takes from the engine's events."""
_SHORT = reprlib.Repr()
_SHORT.maxlevel, _SHORT.maxlist, _SHORT.maxtuple, _SHORT.maxdict = 4, 10, 4, 8
_SHORT.maxstring = _SHORT.maxother = 40
_LONGEST_SHOWN = 300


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

    _answer: Answer | None = PrivateAttr(default=None)
    _input: Path | None = PrivateAttr(default=None)
    """The file that was solved, which `write` must not replace."""

    def to_json(self) -> str:
        return result_text(self.model_dump(mode="json"))

    @property
    def indices(self) -> dict[str, Any] | None:
        """`solution` with a position from 0 for each label, to index the input's arrays with."""
        if self.solution is None:
            return None
        if self._answer is None or self._answer.description is None:
            raise InputError(
                f"this result does not know the positions of its {self.problem} labels",
                "It must come from facetd.solve, and its model must have `labels`.",
            )
        return self._answer.stand_ins.replaced(self._answer.description, by_position=True)

    def to_frame(self) -> Any:
        """The solution's table as a pandas DataFrame, which is empty if there is no solution."""
        if self.solution and (answer := self._answer) and answer.description is not None:
            return frame_of(answer.table, answer.description, answer.stand_ins)
        return frame_of(first_table(self.files), self.solution or {}, StandIns())

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write result.json, the solution's files and report.html, as `--out` does."""
        written = self.model_copy(update={"files": dict(self.files)})
        if self.picture is None and self._answer is not None:
            written.picture, warnings = self._answer.picture
            written.warnings = [*self.warnings, *warnings]
        write_result(written, Path(folder), spare=self._input)

    def __eq__(self, other: object) -> bool:
        """Only the fields count, not what is kept of the run."""
        return vars(self) == vars(other) if isinstance(other, Result) else NotImplemented

    def __repr__(self) -> str:
        return f"<Result {self}>"

    def __str__(self) -> str:
        unit = f" {unit}" if (unit := (self.reading or {}).get("unit")) else ""
        parts = [" ".join(filter(None, [self.problem, self.status]))]
        if self.objective is not None:
            parts.append(f"objective {_figure(self.objective)}{unit}")
        if self.bound is not None and self.status not in PROVEN:
            parts.append(f"bound {_figure(self.bound)}{unit}")
        if self.gap and self.status not in PROVEN:
            parts.append(f"gap {100 * self.gap:.3g}%")
        parts += [_entry_text(key, entry) for key, entry in (self.solution or {}).items()]
        parts += [_cut(text) for text in (self.error, self.reason) if text]
        if count := len(self.warnings):
            parts.append(f"{count} warning{'s' * (count > 1)}")
        return ", ".join(parts)

    @field_serializer("solution", when_used="json")
    def _in_plain_labels(self, solution: dict[str, Any] | None) -> Any:
        return solution if self._answer is None else plain(solution)


def keep_for_later(result: Result, answer: Answer | None, instance: Path | None) -> None:
    """Give a result what `indices`, `to_frame` and `write` need of its run."""
    result._answer, result._input = answer, instance and instance.absolute()


def _figure(number: float) -> str:
    return str(number) if isinstance(number, int) else f"{number:.10g}"


def _entry_text(key: str, entry: Any) -> str:
    shown = _cut(_SHORT.repr(entry))
    is_cut = isinstance(entry, list | dict) and ("..." in shown)
    return f"{key} {shown}" + (f" ({len(entry):,} in all)" if is_cut else "")


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}..."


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
