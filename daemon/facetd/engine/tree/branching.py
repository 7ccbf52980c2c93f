"""BRANCH: ask the brancher, check its answer, and fall back on a variable."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from facetd.api import Bounds, Brancher, Branching, Context, Decision, InfeasibleError, Point
from facetd.engine.columns.pool import ColumnPool
from facetd.engine.columns.pricing import Pricing
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.state.audit import Gate, Observer
from facetd.engine.state.statistics import Statistics
from facetd.engine.tree.bounding import Bounding
from facetd.engine.tree.node import BranchingRecord, SearchNode

_TOLERANCE = 1e-7


@dataclass(kw_only=True, eq=False)
class BranchingStep:
    brancher: Brancher | None
    bounding: Bounding
    restricted: RestrictedLp
    pricing: Pricing
    context: Context
    statistics: Statistics
    gate: Gate
    observers: Sequence[Observer]

    def children_of(self, node: SearchNode) -> list[SearchNode] | None:
        """Split the node that has just been bounded. None if it can be neither split nor closed."""
        pool = self.restricted.pool
        if not pool.complete and pool.is_single_point():
            self.pricing.list_more()  # Only rounding errors keep such a node open.
        try:
            branching = self._choose(self.bounding.point)
        except InfeasibleError:  # A brancher sees only this node, so it speaks of no other.
            self.restricted.end_probing()
            for observer in self.observers:
                observer.node_closed("the brancher")
            return []
        if branching is not None:
            return self._children(node, branching)
        # The reducers may have dropped good solutions in favour of the refused one.
        if (refusal := self.bounding.refused_lift) is not None:
            self.statistics.warn_of_first(
                "the reducers have made a model with a solution that the original refuses",
                f" ({refusal}); with `reduce: []` they do not run",
            )
            return None
        # If the bounds leave only the LP's point, the model has judged that already.
        is_judged = pool.complete and pool.is_single_point() and self.bounding.point is not None
        return [] if is_judged and self.gate.trusts_model else None

    def _choose(self, point: Point | None) -> Branching | None:
        """Returns the branching, or None if every integer variable has only one value left."""
        if point is None or not point.fractional().any():
            return _on_any_variable(self.restricted.pool, point)
        if self.brancher is not None and (branching := self._ask(self.brancher, point)):
            return branching
        distances = np.abs(point.values - np.rint(point.values)) * point.fractional()
        best = int(distances.argmax())
        return Branching.on_variable(point.keys[best], point.values[best])

    def _ask(self, brancher: Brancher, point: Point) -> Branching | None:
        """The brancher's best proposal, if it has one whose children all exclude the point."""
        source, branching = f"brancher '{brancher.name}'", None
        with self.statistics.calling("brancher", brancher.name) as entry:
            with self.gate.claims_of(source):
                proposals = brancher.propose(point, self.context, self.gate.proposals)
                branching = next(
                    (p for p in proposals if self.gate.admit_branching(p, source)), None
                )
            progresses = branching is not None and _excludes_everywhere(branching, point)
        if branching is None:
            return None
        if not progresses:
            warning = f"{source} gave a child that keeps the LP point; a variable is used instead"
            self.statistics.warn(warning)
            return None
        for observer in self.observers:
            observer.branching_chosen(branching, source)
        entry.found += 1
        entry.used += 1
        return branching

    def _children(self, parent: SearchNode, branching: Branching) -> list[SearchNode]:
        start, objective = self.bounding.leave(), self.restricted.objective
        paths, children = self.gate.child_paths(parent.path, branching), []
        for position, decision in enumerate(branching.children):
            # The trail needs arrays of equal length, which the brancher cannot change later.
            own_changes = [Bounds.of(*decision.bounds)] if decision.bounds else []
            child = SearchNode(
                depth=parent.depth + 1,
                bound=parent.bound,
                estimate=parent.bound,
                bound_changes=parent.bound_changes + own_changes,
                rows=parent.rows + tuple(decision.rows),
                start=start,
                path=paths[position],
            )
            if branching.estimates is not None:
                child.estimate = max(parent.bound, branching.estimates[position])
            if branching.variable is not None:
                key, value = branching.variable
                distance = math.floor(value) + 1 - position - value
                child.branching = BranchingRecord(key, distance, objective)
            children.append(child)
        return children


def _excludes_everywhere(branching: Branching, point: Point) -> bool:
    if len(branching.children) < 2:
        raise ValueError("a branching needs at least two children")
    return branching.variable is not None or all(
        excludes(child, point) for child in branching.children
    )


def excludes(child: Decision, point: Point) -> bool:
    """Whether the point violates one of the child's bounds or rows."""
    if child.bounds is not None:
        values = point.values_of(child.bounds.keys)
        lower, upper = child.bounds.lower - _TOLERANCE, child.bounds.upper + _TOLERANCE
        if ((values < lower) | (values > upper)).any():
            return True
    for form, least, most in child.rows:
        side = form.violation(point.model, point.keys, point.values) + form.rhs
        if not least - _TOLERANCE <= side <= most + _TOLERANCE:
            return True
    return False


def _on_any_variable(pool: ColumnPool, point: Point | None) -> Branching | None:
    """Split a node that rounding errors keep open, though its point is integral or unknown."""
    free = np.flatnonzero(pool.integer & (pool.lower < pool.upper))
    if not len(free):
        return None
    values = np.zeros(len(free)) if point is None else point.values_of(pool.keys[free])
    best = int(np.argmax(np.abs(values - np.rint(values)) + 1e-12 * (values != 0)))
    lower, upper = pool.lower[free[best]], pool.upper[free[best]]
    split = min(max(np.floor(values[best]), lower), upper - 1) + 0.5
    return Branching(Branching.on_variable(pool.keys[free[best]], split).children)
