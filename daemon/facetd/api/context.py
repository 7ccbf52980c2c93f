"""What the engine shows to components.

Objective values and reduced costs here are those of the minimised objective: for a model that
maximises, they are negated.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from facetd.api.arrays import Bools, Floats, Keys, Sparse, find_keys
from facetd.api.branching import Bounds, Branching
from facetd.api.cuts import Cut
from facetd.api.model import Model, Solution
from facetd.api.sketch import Sketch

T = TypeVar("T")

INTEGRALITY_TOLERANCE = 1e-6


@dataclass(eq=False)
class Point:
    """An LP solution: its nonzero `values` at increasing `keys`."""

    model: Any
    keys: Keys
    values: Floats
    objective: float = 0.0
    depth: int = 0
    """Of the tree node; the root has 0."""
    _derived: dict[Callable[..., Any], Any] = field(default_factory=dict, repr=False)

    def derived(self, compute: Callable[[Point], T]) -> T:
        """`compute(self)`, kept so that components share work such as a support graph."""
        if compute not in self._derived:
            self._derived[compute] = compute(self)
        return self._derived[compute]

    def values_of(self, keys: Keys) -> Floats:
        positions, found = find_keys(self.keys, keys)
        values = np.zeros(len(keys))
        values[found] = self.values[positions[found]]
        return values

    def fractional(self) -> Bools:
        """Which of `keys` are integer variables with a fractional value."""
        return self.derived(_fractional)


def _fractional(point: Point) -> Bools:
    off = np.abs(point.values - np.rint(point.values)) > INTEGRALITY_TOLERANCE
    off[off] = point.model.variables(point.keys[off]).integer
    return off


class Domain(NamedTuple):
    """The bounds at a tree node, of the variables that the engine knows. Do not change them."""

    keys: Keys
    """In increasing order."""
    lower: Floats
    upper: Floats
    complete: bool
    """Whether every variable that is not listed is fixed to zero. If not, those are free."""


class Pseudocosts(NamedTuple):
    """The average rise of the LP value for each unit of rounding, and how often it was seen."""

    up: Floats
    down: Floats
    observations: Floats
    """In the direction that has fewer."""


class LpSolution(NamedTuple):
    point: Point
    row_duals: Floats
    """Of the base rows."""
    keys: Keys
    reduced_costs: Floats
    """Of `keys`: the variables of the domain. Those that are fixed to zero may be given 0."""


class LpRows(NamedTuple):
    """`lower ≤ matrix·x ≤ upper` at every node: the base rows, then the cuts of the LP."""

    keys: Keys
    """Those of the domain, whether they are columns of the LP or not."""
    matrix: Sparse
    """One line for each row, indexed by position in `keys`."""
    lower: Floats
    upper: Floats
    basic_columns: Bools
    basic_rows: Bools
    """The flags make a square basis unless a row from branching, which is left out, is tight."""


class ScratchLp(Protocol):
    """An LP that a heuristic may change at will. Each solve starts from the basis of the last."""

    @property
    def iterations(self) -> int:
        """The pivots so far, for budgets."""

    def solve(
        self,
        bounds: Bounds | None = None,
        *,
        costs: Floats | None = None,
        pivots: int | None = None,
    ) -> LpSolution | None:
        """Solve with `bounds` on top of those that it was made with; earlier ones are forgotten.

        `costs`, for the keys of the domain, replace the objective in this solve. The result is
        None if the LP is infeasible, passes the cutoff of the true objective, or needs more pivots.
        """


class LinearProgram(Protocol):
    """The LP of the current node."""

    def domain(self) -> Domain: ...

    def global_domain(self) -> Domain:
        """The bounds that hold at every node that is left."""

    def solution(self) -> LpSolution:
        """The current point with its duals, and the reduced costs of the whole domain."""

    def scratch(self, reserve: Keys | None = None) -> ScratchLp:
        """A copy, with the node's cuts, bounds and basis.

        Given a `reserve`, its domain has only those variables and the LP's columns.
        """

    def reduced_costs(self) -> tuple[Keys, Floats]:
        """The keys of the LP's columns, in increasing order, and their reduced costs."""

    def cuts(self) -> Sequence[Cut]:
        """The cuts that are rows now."""

    def rows(self) -> LpRows:
        """The rows that hold at every node, written out over the whole domain, and the basis."""

    def violated_pool_cuts(self) -> Sequence[Cut]:
        """The cuts that have left the LP and that its solution violates."""

    def probe(self, branching: Branching, iterations: int) -> tuple[float, ...]:
        """Each child's LP value after at most so many pivots: a score, not a bound.

        It is infinite for a child that looks infeasible or no better than the incumbent.
        """

    def probe_fractionals(
        self, branching: Branching, iterations: int
    ) -> tuple[tuple[float, ...], tuple[int, ...]]:
        """The values of `probe`, and the number of fractional integer variables in each child."""

    def pseudocosts(self, keys: Keys) -> Pseudocosts: ...


class Context(Protocol):
    """The run that a component is part of."""

    @property
    def model(self) -> Any:
        """The model after the reductions so far."""

    @property
    def rng(self) -> np.random.Generator:
        """The only randomness that a component may use, so that runs can be repeated."""

    @property
    def incumbent(self) -> Solution | None:
        """The best solution of `model` so far."""

    @property
    def cutoff(self) -> float:
        """The highest objective value that would still improve on the incumbent."""

    @property
    def lp(self) -> LinearProgram:
        """There is one wherever a component is given a point."""

    def should_stop(self) -> bool:
        """Whether a limit or a cancel has come. Ask at least every half second, and return."""

    def submit(self, solution: Solution) -> bool:
        """Verify a solution of `model`, and say whether it has become the incumbent."""

    def scratch_lp(self, model: Model, core: Keys | None = None) -> ScratchLp:
        """The LP over the base rows of a model that lists its variables.

        It starts with the columns of `core`, or with all, and prices the others.
        """

    def search(self, model: Model, nodes: int) -> Solution | None:
        """A solution of a restricted model that beats the incumbent, if so many nodes find one.

        The search uses this strategy, and its objective values must be comparable with ours. The
        solution is not submitted. Within such a search this returns None at once.
        """

    def solve(self, model: Model) -> Solution | None:
        """A proven optimum of an independent part of the problem, by a search with this strategy.

        It is None if the part has no solution, or if a limit of the run comes before the proof.
        The part must be smaller than `self.model`, since its search may ask for parts in turn.
        """

    def ask(self, point: Point, sketch: Sketch, timeout: float) -> list[Cut]:
        """For a separator: show its point on the dashboard, and wait for a cut by hand.

        There is none if the person declines or tries nothing for `timeout` seconds, and none at
        once where there is no page. The wait is not part of the run's time.
        """

    def derived(self, compute: Callable[[Any], T]) -> T:
        """`compute(model)`, kept for the run: the place for shared data and for state.

        If `compute` is a class, its `tallies` may name attributes that are float arrays to which
        it only adds. A parallel search sums those over all workers.
        """

    def warn(self, message: str) -> None:
        """Put a warning in the result, once."""

    def count(self, name: str, amount: int = 1) -> None:
        """Add to one of the result's counters."""
