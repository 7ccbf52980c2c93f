"""Reductions of set partitioning, packing and covering, after chapter 3 of Eső's thesis (1999)."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import InfeasibleError, Reduction
from facetd_plugins.set_partitioning.model import SetModel
from facetd_plugins.set_partitioning.reductions.matrix import ONE, Meter
from facetd_plugins.set_partitioning.reductions.schedules import (
    DEFAULT_RULES,
    Rule,
    Schedule,
    apply,
)
from facetd_plugins.set_partitioning.reductions.workspace import ReductionScratch

__all__ = ["DEFAULT_RULES", "Rule", "Schedule", "reduce_sets"]

_LEAST_ENTRIES = 10_000
"""A smaller matrix gets the work limit of this size."""


def reduce_sets(
    model: SetModel,
    rules: Sequence[Rule] = DEFAULT_RULES,
    schedule: Schedule = "fast",
    *,
    ones: ArrayLike | None = None,
    zeros: ArrayLike | None = None,
    effort: float | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Reduction:
    """Fix the columns `ones` and `zeros`, and reduce the rest, keeping a best solution of it.

    `effort` limits the work to about so many passes over the matrix. The result holds `model`
    itself if nothing changes, and may have no columns at all. Raises `InfeasibleError`.
    """
    chosen = np.asarray(() if ones is None else ones, np.int64)
    columns = None
    if zeros is not None:
        allowed = np.ones(model.column_count, np.bool_)
        allowed[np.asarray(zeros, np.int64)] = False
        if not allowed[chosen].all():
            raise InfeasibleError("a column is fixed to both zero and one")
        columns = None if allowed.all() else np.flatnonzero(allowed)
    space = ReductionScratch(model, columns, Meter(should_stop=should_stop))
    space.matrix.states[space.columns.searchsorted(chosen)] = ONE
    space.settle(singletons="singleton_rows" in rules)
    entries = max(len(space.model.by_column.members), _LEAST_ENTRIES)
    space.meter.left = math.inf if effort is None else effort * entries
    apply(space, rules, schedule)
    return space.reduction()
