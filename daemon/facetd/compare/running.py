"""Finds the instances, and runs or recalls each strategy on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from facetd.api import InputError
from facetd.compare.earlier_runs import EarlierRuns
from facetd.compare.trial import Trial
from facetd.registry import Registry
from facetd.run import warm_up
from facetd.run.job import Job
from facetd.service.storage import files
from facetd.strategy import Library, build
from facetd.strategy.library import SUFFIXES


def instances_in(folder: Path, out: Path) -> list[str]:
    """The files that the daemon would take, but for a comparison's own."""
    names = [
        name
        for name in files.walk(folder)
        if not name.lower().endswith(SUFFIXES)
        and files.stamp(folder / name) is not None
        and not (folder / name).resolve().is_relative_to(out.resolve())
    ]
    if not names:
        remedy = "Give a folder of instances, and an --out that does not contain it."
        raise InputError("there are no instances here", remedy, file=str(folder))
    return names


@dataclass
class Runner:
    registry: Registry
    library: Library
    earlier: EarlierRuns
    overrides: Sequence[str]
    seed: int
    recalls: bool
    cancelled: Callable[[], bool]
    warn: Callable[[str], None]
    _warm: set[str] = field(default_factory=set, init=False)

    def check(self, strategy: str) -> None:
        """Raises `InputError` now for what would fail on every file."""
        if self.library.resolve(strategy).problem:
            build(self.library.resolve(strategy, self.overrides), self.registry)

    def trial(self, path: Path, name: str, strategy: str) -> Trial:
        # Only reading tells the problem, and with it what the strategy resolves to.
        reading = self._job(strategy)
        with reading.recording_errors():
            reading.read(path, name)
        planned = reading.result
        if not planned.error:
            if self.recalls and (trial := self.earlier.recall(planned)):
                return trial
            self._warm_up(planned.problem or "")
        job = self._job(strategy)
        with job.recording_errors():
            job.run(path, name)
        try:
            self.earlier.keep(job.result)
        except OSError as error:
            self.warn(f"this run cannot be kept for next time: {error.strerror}")
        return Trial.of(job.result)

    def _warm_up(self, problem: str) -> None:
        """Or the first strategy would pay for the imports of all."""
        if problem not in self._warm:
            self._warm.add(problem)
            warm_up(self.registry, self.library, [problem], self.cancelled)

    def _job(self, strategy: str) -> Job:
        return Job(
            self.registry,
            self.library,
            strategy=strategy,
            force_strategy=True,
            overrides=self.overrides,
            seed=self.seed,
            cancelled=self.cancelled,
            draws=False,
        )
