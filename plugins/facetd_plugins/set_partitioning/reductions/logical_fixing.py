"""Logical fixing at tree nodes (Eső 1999, section 5.3.2).

Only rules that lose no solution are used: one that trades a column for others could pick a
substitute that a branching row or a cut forbids.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import PositiveFloat

from facetd.api import Bounds, Context, Domain, Keys, Reducer
from facetd_plugins.set_partitioning.kinds import SET_PROBLEMS
from facetd_plugins.set_partitioning.model import SetModel
from facetd_plugins.set_partitioning.reductions.matrix import FREE, ONE, ZERO, Meter, ReducedMatrix
from facetd_plugins.set_partitioning.reductions.propagation import propagate
from facetd_plugins.set_partitioning.reductions.schedules import apply
from facetd_plugins.set_partitioning.reductions.workspace import ReductionScratch


@dataclass
class _Memory:
    model: SetModel
    keys: Keys | None = None
    part: SetModel | None = None
    settled: tuple[Reducer, bytes] | None = None
    """The states that the last call left. The engine asks again after every change."""

    def over(self, keys: Keys) -> SetModel:
        if self.part is None or keys is not self.keys:
            is_whole = len(keys) == self.model.column_count
            self.part = self.model if is_whole else self.model.with_columns(keys)
            self.keys, self.settled = keys, None
        return self.part


class LogicalFixing(Reducer):
    """A chosen column bars those that clash with it, and a row's last column is chosen."""

    name = "logical_fixing"
    problems = SET_PROBLEMS

    rules: tuple[Literal["dominated_rows", "rows_differing_by_two", "clique_extension"], ...] = ()
    """Further rules, applied to what is left at the node."""
    effort: PositiveFloat = 200
    """The most work of those at a node, in passes over what is left."""

    def tighten(self, domain: Domain, context: Context) -> Bounds | None:
        if not domain.complete:
            return None
        memory = context.derived(_Memory)
        model = memory.over(domain.keys)
        matrix = ReducedMatrix.of(model)
        states = matrix.states
        states[domain.upper < 0.5], states[domain.lower > 0.5] = ZERO, ONE
        if memory.settled == (self, states.tobytes()):
            return None
        before = states.copy()
        propagate(matrix, True, model.row_labels.__getitem__)
        if self.rules:
            self._apply_rules(model, matrix, context)
        memory.settled = self, states.tobytes()
        changed = np.flatnonzero(states != before)
        values = (states[changed] == ONE).astype(np.float64)
        return Bounds(domain.keys[changed], values, values.copy()) if len(changed) else None

    def _apply_rules(self, model: SetModel, matrix: ReducedMatrix, context: Context) -> None:
        space = ReductionScratch(model, None, Meter(should_stop=context.should_stop), exact=True)
        space.adopt(matrix)
        space.meter.left = self.effort * len(space.model.by_column.members)
        apply(space, (*self.rules, "singleton_rows"), "fast")
        matrix.states[:] = ZERO
        matrix.states[space.columns], matrix.states[space.ones] = FREE, ONE
