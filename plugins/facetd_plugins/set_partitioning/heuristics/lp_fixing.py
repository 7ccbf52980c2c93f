"""The feasible solution heuristic of Eső's thesis (1999, section 4.2 and figure 4.1).

It prefers fixing to zero: remove the columns that the LP solution speaks against, reduce, and solve
again. One LP over the model's own columns serves throughout, so each solve has a warm start.
"""

import contextlib
import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveInt

from facetd.api import (
    Bools,
    Bounds,
    Context,
    InfeasibleError,
    Keys,
    LpSolution,
    Point,
)
from facetd_plugins.generic.submitting import submit_rounded
from facetd_plugins.set_partitioning.heuristics import marking
from facetd_plugins.set_partitioning.heuristics.marking import TOLERANCE, Remainder
from facetd_plugins.set_partitioning.heuristics.once import OncePerRoot
from facetd_plugins.set_partitioning.heuristics.ranking import Ranking
from facetd_plugins.set_partitioning.incidence import take, transposed
from facetd_plugins.set_partitioning.kinds import PARTITION
from facetd_plugins.set_partitioning.reductions import Rule, reduce_sets

_RowOrder = Literal["duals", "random"]

_RULES: tuple[Rule, ...] = (
    "duplicate_columns",
    "singleton_rows",
    "dominated_rows",
    "rows_differing_by_two",
    "clique_extension",
)
_REDUCTION_EFFORT = 30
_THRESHOLD_STEP = 0.1
_FEW_ROWS = 200
"""Up to this many, follow-on fixing compares all pairs."""


class _Trial:
    """The thesis's temporary problem: the columns that are left, and their last LP solution."""

    solution: LpSolution

    def __init__(self, context: Context, columns: Keys) -> None:
        self.context, self.columns = context, columns
        self.decided = np.empty(0, np.int64)
        self._lp = context.lp.scratch()

    def solve(self) -> bool:
        """Whether the LP has a solution within the cutoff."""
        barred = np.setdiff1d(self.context.lp.domain().keys, self.columns, assume_unique=True)
        if (solution := self._lp.solve(Bounds.of(barred, upper=0.0))) is not None:
            self.solution = solution
        return solution is not None

    def remove(self, zeros: Keys, ones: Keys | None = None) -> None:
        """Raises `InfeasibleError`."""
        columns = np.setdiff1d(self.columns, zeros, assume_unique=True)
        reduction = reduce_sets(
            self.context.model.with_columns(columns),
            _RULES,
            ones=None if ones is None else columns.searchsorted(ones),
            effort=_REDUCTION_EFFORT,
            should_stop=self.context.should_stop,
        )
        # Lifting all columns at once gives those that they stand for, with the ones that are fixed.
        self.columns = columns[reduction.lift(reduction.model.keys())]
        self.decided = columns[reduction.lift(np.empty(0, np.int64))]

    def ranked(self) -> tuple[Keys, Remainder, Bools]:
        """The columns from the most attractive on, their matrix, and which of them cost nothing."""
        model, solution = self.context.model, self.solution
        costs = solution.reduced_costs[solution.keys.searchsorted(self.columns)]
        values = solution.point.values_of(self.columns)
        order = np.lexsort((-values, costs.round(6)))
        matrix = take(model.by_column, self.columns[order])
        left = Remainder(matrix, transposed(matrix, model.row_count), values[order])
        return self.columns[order], left, costs[order] < TOLERANCE


class LpFixing(OncePerRoot):
    """Remove columns by the LP solution until it is integral, and again after each success.

    Between rounds, the better solution removes columns by their reduced costs. It runs once for
    each root, and its defaults are the thesis's.
    """

    name = "lp_fixing"
    problems = ("set-partitioning",)

    rounds: PositiveInt | None = None
    """The most solutions to find; by default it goes on while they improve."""
    level_one: Literal["fix", "follow_on", "skip", "adaptive"] = "adaptive"
    """Columns at one are fixed, have their rows joined, or are left alone. `adaptive` fixes them
    if they make up `level_one_ratio` of the nonzero columns."""
    level_one_ratio: float = Field(0.75, ge=0, le=1)
    """See `level_one`."""
    follow_on: bool = True
    """Join pairs of rows that share much of their value."""
    highest_threshold: float = Field(0.99, gt=0, le=1)
    """The shared value that makes a pair at first."""
    lowest_threshold: float = Field(0.59, gt=0, le=1)
    """How far the threshold falls while too few columns go."""
    follow_on_pairs: float = Field(0.5, gt=0, le=1)
    """The share of the pairs of rows that is compared, in a model with many rows."""
    follow_on_order: _RowOrder = "duals"
    """Which rows are compared first: those with the largest absolute duals, or any."""
    unattractive_rows: float = Field(0.25, ge=0, le=1)
    """The share of the rows that lose their least attractive columns, if nothing else is marked."""
    unattractive_order: _RowOrder = "random"
    """Which rows those are."""
    unattractive_share: float = Field(0.1, gt=0, le=1)
    """The share that such a row loses of its columns beyond `kept_value`."""
    kept_value: float = Field(1.0, gt=0, le=1)
    """A row keeps its most attractive columns until their values reach this."""
    protect_short: NonNegativeInt = 2
    """Spare columns with at most so many rows, or fewer if otherwise none would go."""
    protect_basic: bool = True
    """Spare columns at zero that have no reduced cost, as basic ones have none."""
    protect_nonzero: bool = False
    """Spare columns with a nonzero value."""
    resolve_after: float = Field(0.05, gt=0, le=1)
    """Solve the LP again once this share of the columns has gone."""
    persist: bool = True
    """Fix the largest fractional column when nothing else can go. The thesis gives up there."""

    def search(self, point: Point, context: Context) -> None:
        ranking, found = Ranking.of_lp(context), 0
        with contextlib.suppress(InfeasibleError):
            while found != self.rounds:
                columns = ranking.best(len(ranking.columns), context.cutoff).columns
                if found and len(columns) == len(ranking.columns):
                    break  # The same columns would lead to much the same solution.
                if not self._improve(_Trial(context, np.sort(columns))):
                    break
                found += 1

    def _improve(self, trial: _Trial) -> bool:
        context = trial.context
        while trial.solve():
            point, costs = trial.solution.point, trial.solution.reduced_costs
            if not point.fractional().any():
                return submit_rounded(point, context)
            costly = trial.solution.keys[costs > context.cutoff - point.objective + TOLERANCE]
            before = len(trial.columns)
            trial.columns = np.setdiff1d(trial.columns, costly, assume_unique=True)
            self._fix(trial)
            if len(trial.columns) == before and self.persist:
                largest = np.argmax(point.values * point.fractional())
                trial.remove(np.empty(0, np.int64), point.keys[[largest]])
            if len(trial.columns) == before:
                break
        return False

    def _fix(self, trial: _Trial) -> None:
        before = len(trial.columns)
        goal = before - math.ceil(self.resolve_after * before)
        self._fix_level_one(trial)
        threshold, lowest = self.highest_threshold, self.lowest_threshold - TOLERANCE
        while self.follow_on and len(trial.columns) > goal and threshold >= lowest:
            if not self._join_follow_ons(trial, threshold, len(trial.columns) - goal):
                threshold -= _THRESHOLD_STEP
            if trial.context.should_stop():
                return
        if len(trial.columns) == before:
            rows = _rows(trial, self.unattractive_order, self.unattractive_rows)
            kept, share, enough = self.kept_value, self.unattractive_share, before - goal
            self._remove(
                trial, lambda left, _: marking.unattractive(left, rows, kept, share, enough)
            )

    def _fix_level_one(self, trial: _Trial) -> None:
        values = trial.solution.point.values_of(trial.columns)
        values[np.isin(trial.columns, trial.decided)] = 0.0
        ones = trial.columns[values > 1 - TOLERANCE]
        many = len(ones) >= self.level_one_ratio * np.count_nonzero(values > TOLERANCE)
        if len(ones) and (self.level_one == "fix" or (self.level_one == "adaptive" and many)):
            trial.remove(np.empty(0, np.int64), ones)
        elif len(ones) and self.level_one == "follow_on":
            self._remove(
                trial, lambda left, _: marking.splitting_ones(left, left.values > 1 - TOLERANCE)
            )

    def _join_follow_ons(self, trial: _Trial, threshold: float, enough: int) -> bool:
        few = trial.context.model.row_count <= _FEW_ROWS
        rows = _rows(trial, self.follow_on_order, 1.0 if few else math.sqrt(self.follow_on_pairs))
        return self._remove(
            trial,
            lambda left, spared: marking.splitting_pairs(left, rows, threshold, spared, enough),
        )

    def _remove(self, trial: _Trial, mark: Callable[[Remainder, Bools], Bools]) -> bool:
        """Remove what `mark` marks, given the columns that are spared. Whether there was any."""
        columns, left, costless = trial.ranked()
        protected = np.where(
            left.values > TOLERANCE, self.protect_nonzero, costless & self.protect_basic
        )
        for short in range(self.protect_short, min(self.protect_short, 1) - 1, -1):
            spared = protected | (left.columns.sizes <= short)
            if (marked := mark(left, spared) & ~spared).any():
                trial.remove(columns[marked])
                return True
        return False


def _rows(trial: _Trial, order: _RowOrder, share: float) -> Keys:
    rows = np.flatnonzero(trial.context.model.kinds == PARTITION)
    if order == "duals":
        rows = rows[np.argsort(-np.abs(trial.solution.row_duals[rows]), kind="stable")]
    else:
        rows = trial.context.rng.permutation(rows)
    return rows[: math.ceil(share * len(rows))]
