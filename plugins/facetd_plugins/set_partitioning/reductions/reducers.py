"""The reductions as components of a strategy."""

from typing import ClassVar

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from facetd.api import Context, Domain, Reducer, Reduction
from facetd_plugins.set_partitioning.kinds import SET_PROBLEMS
from facetd_plugins.set_partitioning.reductions import DEFAULT_RULES, Rule, Schedule, reduce_sets


class _Limited(Reducer):
    problems = SET_PROBLEMS

    effort: PositiveFloat | None = 1000
    """The most work, in passes over the matrix."""
    max_columns: PositiveInt | None = 100_000
    """A larger model is left alone until a restart has made it smaller."""

    def _reduce(
        self, context: Context, rules: tuple[Rule, ...], schedule: Schedule
    ) -> Reduction | None:
        model = context.model
        if self.max_columns is not None and model.column_count > self.max_columns:
            return None
        if not model.is_reducible():
            return None
        reduction = reduce_sets(
            model, rules, schedule, effort=self.effort, should_stop=context.should_stop
        )
        return None if reduction.model is model else reduction


class SetReductions(_Limited):
    """Apply several rules in turn, since each makes work for the others."""

    name = "set_reductions"

    rules: tuple[Rule, ...] = DEFAULT_RULES
    """In this order, but `sums_of_columns` comes last. Each is also a reducer of its own."""
    schedule: Schedule = "fast"
    """`maximal` goes on until no rule applies; `fast` while a round removes 5% of the columns."""

    def reduce(self, context: Context) -> Reduction | None:
        return self._reduce(context, self.rules, self.schedule)


class _OneRule(_Limited):
    name: ClassVar[Rule]

    def reduce(self, context: Context) -> Reduction | None:
        return self._reduce(context, (self.name,), "maximal")


class DuplicateColumns(_OneRule):
    """Keep the cheapest of equal columns (DUPC)."""

    name = "duplicate_columns"


class SumsOfColumns(_OneRule):
    """Remove a column that is the sum of others that cost no more (SUMC)."""

    name = "sums_of_columns"


class CliqueExtension(_OneRule):
    """Remove a column that clashes with every column of a row that must be covered (CLEXT)."""

    name = "clique_extension"


class DominatedRows(_OneRule):
    """Of two rows, one of which has all the columns of the other, keep one (DOMR)."""

    name = "dominated_rows"


class SingletonRows(_OneRule):
    """Choose the only column of a row that must be covered (SINGL)."""

    name = "singleton_rows"


class RowsDifferingByTwo(_OneRule):
    """Merge or remove the two columns by which two partitioning rows differ (DTWO)."""

    name = "rows_differing_by_two"


class DominatedColumns(_OneRule):
    """Remove a column if another, at no more cost, covers more or takes up less."""

    name = "dominated_columns"


class CheaplyCoveredColumns(_OneRule):
    """Remove a column that costs as much as the cheapest columns of its covering rows."""

    name = "cheaply_covered_columns"


class OneSidedColumns(_OneRule):
    """Choose covering columns that cost nothing, and remove packing columns that earn nothing."""

    name = "one_sided_columns"


class Restart(Reducer):
    """Start again with the columns that reduced-cost fixing has left."""

    name = "restart"
    problems = SET_PROBLEMS

    def restart(self, domain: Domain, context: Context) -> Reduction | None:
        model = context.model
        if not model.is_reducible():
            return None
        barred = np.ones(model.column_count, np.bool_)
        barred[domain.keys[domain.upper > 0.5]] = False
        reduction = reduce_sets(
            model,
            ("singleton_rows",),
            ones=domain.keys[domain.lower > 0.5],
            zeros=np.flatnonzero(barred),
        )
        return None if reduction.model is model else reduction


REDUCERS = (
    SetReductions,
    DuplicateColumns,
    SumsOfColumns,
    CliqueExtension,
    DominatedRows,
    SingletonRows,
    RowsDifferingByTwo,
    DominatedColumns,
    CheaplyCoveredColumns,
    OneSidedColumns,
    Restart,
)
