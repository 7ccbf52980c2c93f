"""The model that the user gave, and the smaller ones that reducers have made of it."""

from collections.abc import Callable
from typing import Any, TypeVar

from facetd.api import InvalidSolutionError, Model, Reduction, Solution
from facetd.engine.state.errors import RefusedLiftError

T = TypeVar("T")


class ModelChain:
    def __init__(self, model: Model) -> None:
        self.original = self.current = model
        self.derived_values: dict[Callable[..., Any], Any] = {}
        """What components have worked out from the current model, by the function that did it."""
        self._lifts: list[Callable[[Solution], Solution]] = []

    @property
    def is_reduced(self) -> bool:
        return self.current is not self.original

    def extend(self, reduction: Reduction) -> None:
        self.current = reduction.model
        self._lifts.append(reduction.lift)
        self.derived_values.clear()

    def derived(self, compute: Callable[[Any], T]) -> T:
        if compute not in self.derived_values:
            self.derived_values[compute] = compute(self.current)
        return self.derived_values[compute]

    def verified(self, solution: Solution) -> tuple[Solution, float]:
        """A solution of the current model as one of the original, with its objective there.

        Raises `InvalidSolutionError` if either model refuses it.
        """
        value = self.current.verify(solution)
        if self._lifts:
            try:
                for lift in reversed(self._lifts):
                    solution = lift(solution)
                value = self.original.verify(solution)
            except InvalidSolutionError as error:
                raise RefusedLiftError(str(error)) from error
        return solution, float(value)
