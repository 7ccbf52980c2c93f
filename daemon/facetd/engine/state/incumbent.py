"""The best solution so far, and the bound that no solution can beat. Values are minimised ones."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from facetd.api import Floats, InvalidSolutionError, Keys, Solution
from facetd.engine.state.audit import Observer
from facetd.engine.state.models import ModelChain
from facetd.engine.state.objective import Objective, relative_gap
from facetd.engine.state.statistics import Statistics


class Incumbent:
    def __init__(
        self,
        models: ModelChain,
        objective: Objective,
        statistics: Statistics,
        observers: Sequence[Observer],
    ) -> None:
        self.objective = objective
        self.value = math.inf
        self.cutoff = math.inf
        """The highest value that would still improve on it."""
        self.original_solution: Solution | None = None
        self.solution: Solution | None = None
        """As a solution of the current model, unless a reduction has cut it off."""
        self.point: tuple[Keys, Floats] | None = None
        """The nonzero variables of `solution`."""
        self.listeners: list[Callable[[], None]] = []
        """Called in order after each improvement."""
        self._models, self._statistics, self._observers = models, statistics, observers

    def submit(self, solution: Solution) -> bool:
        """Take a heuristic's solution. One that is not feasible only gets a warning."""
        try:
            return self.accept(solution, from_heuristic=True)
        except InvalidSolutionError as error:
            opening = f"{self._statistics.running} gave"
            self._statistics.warn_of_first(opening, f" a solution that was refused: {error}")
            return False

    def accept(self, solution: Solution, *, from_heuristic: bool = False) -> bool:
        """Verify a solution on the original data. Returns True if it is the new incumbent."""
        lifted, value = self._models.verified(solution)
        value *= self.objective.sign
        self._statistics.count("solutions")
        if not value < self.value:
            return False
        if from_heuristic and any(observer.holds_back(value) for observer in self._observers):
            return False
        self.original_solution = _copy(lifted)
        self.set_value(value)
        self.set_solution(_copy(solution))
        for listener in self.listeners:
            listener()
        return True

    def set_value(self, value: float) -> None:
        """Take a value as the one to beat. It may be that of a solution that another run holds."""
        self.value, self.cutoff = value, self.objective.cutoff(value)

    def set_solution(self, solution: Solution | None) -> None:
        self.solution, self.point = solution, None
        if solution is not None:
            keys, values = self._models.current.encode(solution)
            self.point = np.asarray(keys, np.int64), np.asarray(values, np.float64)

    def set_unit(self, unit: float) -> None:
        """Change `Objective.unit`, on which the cutoff depends."""
        self.objective.unit = unit
        self.set_value(self.value)


class DualBound:
    def __init__(self, incumbent: Incumbent) -> None:
        self.value = -math.inf
        self.root = -math.inf
        """The bound when the root was done."""
        self.doubtful = -math.inf
        """The highest bound that took a tiny reduced cost beside an infinite limit for zero."""
        self.on_rise: Callable[[], None] | None = None
        """Called when the bound rises by enough to show."""
        self._incumbent, self._objective = incumbent, incumbent.objective

    @property
    def is_closed(self) -> bool:
        """Whether no solution can improve on the incumbent, or none exists."""
        return self.value > self._incumbent.cutoff or self.value == math.inf

    def raise_to(self, bound: float) -> None:
        objective = self._objective
        if bound > self.value and (bound == math.inf or not objective.is_dropped):
            is_visible = objective.rounded(bound) > objective.rounded(self.value)
            self.value = bound
            if is_visible and self.on_rise is not None:
                self.on_rise()

    def raise_root_to(self, bound: float) -> None:
        self.root = max(self.root, bound)

    def doubt(self, bound: float) -> None:
        self.doubtful = max(self.doubtful, bound)

    def reported(self) -> float:
        """The bound for the user: on the objective's grid, and never beyond the incumbent."""
        if self.value > self._incumbent.cutoff:
            return self._incumbent.value
        return min(self._objective.rounded(self.value), self._incumbent.value)

    def gap(self) -> float | None:
        return relative_gap(self._incumbent.value, self.reported())


def _copy(solution: Solution) -> Solution:
    """A heuristic may go on working on the array that it has submitted."""
    return solution.copy() if hasattr(solution, "copy") else solution
