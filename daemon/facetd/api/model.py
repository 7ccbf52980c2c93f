"""The model: what the engine needs to know about one instance of a problem."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from facetd.api.arrays import Bools, Floats, Keys, Sparse
from facetd.api.cuts import Cut
from facetd.api.drawing import Drawing
from facetd.api.sketch import Sketch

if TYPE_CHECKING:
    from facetd.api.context import Point

Solution = Any
"""A solution in its model's own form, such as the array of a tour's cities."""


class Variables(NamedTuple):
    """A batch of variables. `costs` are in the model's own sense."""

    costs: Floats
    lower: Floats
    upper: Floats
    integer: Bools

    @staticmethod
    def binary(costs: Floats) -> Variables:
        size = len(costs)
        return Variables(costs, np.zeros(size), np.ones(size), np.ones(size, np.bool_))


@dataclass(frozen=True)
class Duals:
    """Multipliers of the base rows and of cuts, which give variable `j` the reduced cost

        cost_factor · cost[j] − Σ rows[i] · base[i, j] − Σ weights[k] · cuts[k][j].

    `cost_factor` is 1 for a model that minimises, −1 for one that maximises, and 0 when the
    multipliers are a ray that shows an LP infeasible. A cut's weight is negative, unless
    branching has put a lower limit on its left-hand side.
    """

    cost_factor: float
    rows: Floats
    cuts: Sequence[Cut]
    weights: Floats


class Model(ABC):
    """An integer program whose variables have stable, non-negative integer keys.

    The variables are either all listed by `keys`, or too many to list: then `screen` finds the
    ones that matter, and each of those must be an integer with the lower bound zero.
    """

    problem: str
    """The name of the problem, such as `tsp`."""
    sense: Literal["min", "max"] = "min"
    granularity: float = 0.0
    """Objective values are `offset` plus multiples of this: 1 for integer costs, else 0."""
    offset: float = 0.0
    """The constant in the objective."""
    objective_unit: str | None = None
    """What the objective is measured in, such as `km`, if the input says so."""

    @abstractmethod
    def keys(self) -> Keys | None:
        """Every variable's key in increasing order, or None if `screen` stands in for the list."""

    @abstractmethod
    def variables(self, keys: Keys) -> Variables:
        """The costs, bounds and integrality of `keys`."""

    @abstractmethod
    def row_bounds(self) -> tuple[Floats, Floats]:
        """The lower and upper limits of the base rows, which are in every LP."""

    @abstractmethod
    def columns(self, keys: Keys) -> Sparse:
        """One line for each of `keys`, indexed by base row."""

    @abstractmethod
    def decode(self, keys: Keys, values: Floats) -> Solution:
        """The solution at an integral point that `enforce` has accepted."""

    @abstractmethod
    def encode(self, solution: Solution) -> tuple[Keys, Floats]:
        """The keys, in increasing order, and the values of a solution's nonzero variables."""

    @abstractmethod
    def verify(self, solution: Solution) -> float:
        """The objective, from the original data. Raises `InvalidSolutionError` if infeasible."""

    @abstractmethod
    def describe(self, solution: Solution) -> dict[str, Any]:
        """The `solution` entry of `result.json`, in the input's own ids or labels."""

    def interpret(self, description: Mapping[str, Any]) -> Solution:
        """The inverse of `describe`. Debug mode needs it to read a known optimum."""
        raise NotImplementedError(f"{self.problem} solutions cannot be read back")

    def files(self, solution: Solution) -> dict[str, str]:
        """The solution in its field's formats, as file name → text."""
        return {}

    def drawing(self, solution: Solution) -> Drawing | None:
        """The picture of a solution in `report.html`."""
        return None

    def sketch(self, point: Point) -> Sketch:
        """How a person who makes cuts by hand sees a fractional point."""
        return Sketch()

    def enforce(self, point: Point) -> Iterable[Cut]:
        """Violated defining constraints that are not base rows, such as subtour constraints.

        Called at every integral point, whatever the strategy lists. It must return at least one
        cut unless the point is a solution.
        """
        return ()

    def screen(self, duals: Duals, threshold: float) -> Iterable[Keys]:
        """Batches of keys that include every variable with a reduced cost below `threshold`.

        No key may come twice. Extra keys cost only time, since the engine computes the reduced
        costs again; a missing one makes bounds wrong, so allow for rounding error, and for cuts
        of unknown families. The engine looks at the clock between batches, empty ones included.
        """
        raise NotImplementedError(f"{type(self).__name__} needs `keys` or `screen`")

    def quick_bound(self) -> float | None:
        """A valid bound that needs no LP, for a run that stops before it has solved one."""
        return None

    def dual_bound(self, certificate: Any) -> float:
        """The bound that a `RootPlan.certificate` proves, worked out from the original data.

        Raises `InvalidSolutionError` if it proves none.
        """
        raise NotImplementedError(f"{self.problem} has no combinatorial certificates")

    def describe_duals(self, certificate: Any) -> dict[str, Any] | None:
        """The `duals` entry of `result.json`."""
        return None

    def evident_solution(self) -> Solution | None:
        """An optimal solution, if the instance is too small or plain to have an LP."""
        return None
