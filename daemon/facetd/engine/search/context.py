"""What components see of a run."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np

from facetd.api import Cut, Keys, LinearProgram, Model, Point, ScratchLp, Sketch, Solution
from facetd.engine.columns.scratch import ScratchLps
from facetd.engine.search.run import Run

T = TypeVar("T")


class Searching(Protocol):
    """What a component can ask of the search that it is part of."""

    def current_lp(self) -> LinearProgram: ...

    def search_within(self, model: Model, nodes: int) -> Solution | None: ...

    def solve_part(self, model: Model) -> Solution | None: ...

    def ask(self, point: Point, sketch: Sketch, timeout: float) -> list[Cut]: ...


class RunContext:
    """The `Context` of the API, which documents each member. It has no state of its own."""

    def __init__(self, run: Run, search: Searching, scratch_lps: ScratchLps) -> None:
        self._run, self._search, self._scratch_lps = run, search, scratch_lps

    @property
    def model(self) -> Any:
        return self._run.models.current

    @property
    def rng(self) -> np.random.Generator:
        return self._run.rng

    @property
    def incumbent(self) -> Solution | None:
        return self._run.incumbent.solution

    @property
    def cutoff(self) -> float:
        return self._run.incumbent.cutoff

    @property
    def lp(self) -> LinearProgram:
        return self._search.current_lp()

    def should_stop(self) -> bool:
        return self._run.budget.poll()

    def submit(self, solution: Solution) -> bool:
        return self._run.incumbent.submit(solution)

    def scratch_lp(self, model: Model, core: Keys | None = None) -> ScratchLp:
        return self._scratch_lps.of_model(model, core)

    def search(self, model: Model, nodes: int) -> Solution | None:
        return self._search.search_within(model, nodes)

    def solve(self, model: Model) -> Solution | None:
        return self._search.solve_part(model)

    def ask(self, point: Point, sketch: Sketch, timeout: float) -> list[Cut]:
        return self._search.ask(point, sketch, timeout)

    def derived(self, compute: Callable[[Any], T]) -> T:
        return self._run.models.derived(compute)

    def warn(self, message: str) -> None:
        self._run.statistics.warn(message)

    def count(self, name: str, amount: int = 1) -> None:
        self._run.statistics.count(name, amount)
