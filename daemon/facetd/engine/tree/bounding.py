"""The bounding part of Jünger, Reinelt and Thienel's figure 5."""

import enum
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from facetd.api import InfeasibleError, InvalidSolutionError, Point
from facetd.engine.columns.fixing import Fixing
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.columns.warm_start import WarmStart
from facetd.engine.cuts.pool import CutPool
from facetd.engine.cuts.separation import Separation
from facetd.engine.cuts.tailing import TailingOff
from facetd.engine.pipeline import LoopSettings
from facetd.engine.state.audit import Observer
from facetd.engine.state.errors import RefusedLiftError
from facetd.engine.state.incumbent import Incumbent
from facetd.engine.state.statistics import Statistics
from facetd.engine.tree.heuristics import Heuristics
from facetd.engine.tree.node import SearchNode
from facetd.engine.tree.node_lp import NodeLp
from facetd.engine.tree.proving import NodeProver

_WORTH_DROPPING = 20
"""Fewer slack cuts cost less than the change to the LP that would remove them."""


class Next(enum.Enum):
    """Where an arrow of the flowchart leads. A step that returns None goes on to the next step."""

    SOLVE_LP = enum.auto()
    FATHOM = enum.auto()
    BRANCH = enum.auto()
    PAUSE = enum.auto()
    RESTART = enum.auto()


@dataclass(kw_only=True, eq=False)
class Bounding:
    """Works on one node at a time, in one LP."""

    restricted: RestrictedLp
    node_lp: NodeLp
    prover: NodeProver
    fixing: Fixing
    separation: Separation
    cut_pool: CutPool
    heuristics: Heuristics
    settings: LoopSettings
    may_restart: bool
    """Whether a reducer can make a new model once the root has fixed many variables."""
    incumbent: Incumbent
    statistics: Statistics
    observers: Sequence[Observer]
    point: Point | None = field(init=False, default=None)
    """The node's last LP solution; None if the solver could not give one."""
    refused_lift: RefusedLiftError | None = field(init=False, default=None)
    """Why that solution counts for nothing, although the reduced model accepts it."""

    def __post_init__(self) -> None:
        self._free_at_first = self.restricted.pool.free_count()
        self._loaded: tuple[WarmStart, int] | None = None
        """The last warm start that was made, and the LP's count of edits then."""

    def process(self, node: SearchNode, lowest_other: float, pause_above: float) -> Next:
        """`lowest_other` is the lowest bound of all other nodes, and infinite if there are none."""
        self._node, self._pause_above, self.point = node, pause_above, None
        self._tailing = TailingOff(self.settings, node.depth)
        step = Next.SOLVE_LP
        try:
            self._initialise_node(lowest_other)
            while step is Next.SOLVE_LP:
                step = self._round()
        except InfeasibleError:
            self.restricted.end_probing()
            step = Next.FATHOM
        if step is Next.FATHOM:
            for observer in self.observers:
                observer.node_closed(f"the bound of model '{self.restricted.pool.model.problem}'")
        return step

    def _round(self) -> Next:
        """One pass through the flowchart, down to the first step that leads elsewhere."""
        if (point := self._solve_lp()) is None:
            return self._fathom() or Next.BRANCH
        is_fractional = point.fractional().any
        return (
            self._price_out_if_due()
            or self._fathom()
            or (
                self._exploit_and_separate(point)
                if is_fractional()
                else self._check_feasible(point)
            )
            or self._price_out()
            or self._fathom()
            or self._fathom_by_other_duals(point)
            or self._exploit_last_point_of_root(point)
            or self._restart_if_shrunk()
            or self._pause_or_branch(point)
        )

    def _exploit_and_separate(self, point: Point) -> Next | None:
        self._exploit_lp(point)
        return self._restart_if_shrunk() or self._separate(point)

    def _initialise_node(self, lowest_other: float) -> None:
        node, lp, is_alone = self._node, self.restricted.lp, lowest_other == math.inf
        for observer in self.observers:
            observer.node_entered(node.path, node.bound_changes, node.rows)
        self.prover.enter(node, lowest_other)
        self.node_lp.enter(node, is_alone)
        self.separation.begin_node()
        with self.statistics.timing("engine", "node set-up"):
            self.fixing.enter(node.bound_changes, node.depth, is_alone)
            if node.start is not None and self._loaded != (node.start, lp.edits):
                self.cut_pool.add(node.start.restore(self.restricted))
            present = set(lp.rows) if node.rows else ()
            if missing := [row for row in node.rows if row not in present]:
                lp.add_rows(lp.prepare(missing))

    def _solve_lp(self) -> Point | None:
        self.point = self.refused_lift = None
        if (point := self.node_lp.solve()) is not None:
            self.point = point
            self._tailing.solved(point.objective, self.incumbent.cutoff)
        return point

    def _price_out_if_due(self) -> Next | None:
        return self._price_out() if self.node_lp.is_pricing_due else None

    def _price_out(self) -> Next | None:
        return Next.SOLVE_LP if self.node_lp.price_out() else None

    def _fathom(self) -> Next | None:
        return Next.FATHOM if self.prover.is_fathomed else None

    def _fathom_by_other_duals(self, point: Point) -> Next | None:
        self.prover.prove_by_other_duals(point)
        return self._fathom()

    def _exploit_lp(self, point: Point, *, last_of_root: bool = False) -> None:
        self.heuristics.exploit(point, last_of_root=last_of_root)
        self.restricted.end_probing()

    def _exploit_last_point_of_root(self, point: Point) -> Next | None:
        """Every heuristic gets this point. A better incumbent may fix variables that it uses."""
        if self._node.depth or not point.fractional().any():
            return None
        self._exploit_lp(point, last_of_root=True)
        return self._fathom() or self._price_out()

    def _separate(self, point: Point) -> Next | None:
        is_worth_cutting = point.objective <= min(self._pause_above, self.incumbent.cutoff)
        if not is_worth_cutting or point.depth > self.separation.deepest or self._tailing.over:
            return None
        if not self.separation.separate(point, all_tiers=self._tailing.slowing):
            return None
        self._tailing.cuts_added(point.objective)
        return Next.SOLVE_LP

    def _check_feasible(self, point: Point) -> Next | None:
        """An integral point violates one of the model's own constraints, or is a solution."""
        if self.separation.enforce(point):
            return Next.SOLVE_LP
        model = point.model
        with self.statistics.calling("model", f"{model.problem} solutions") as entry:
            integer = model.variables(point.keys).integer
            values = np.where(integer, np.rint(point.values), point.values)
            try:
                solution = model.decode(point.keys[values != 0], values[values != 0])
                entry.found += 1
                entry.used += self.incumbent.accept(solution)
            except InvalidSolutionError as error:
                # Rounding has broken a row. Branching goes on until the point is exact.
                self.statistics.count("refused_points")
                self.refused_lift = error if isinstance(error, RefusedLiftError) else None
        return None

    def _restart_if_shrunk(self) -> Next | None:
        """Restart from the root once so many variables are fixed that a new model is worth it."""
        if self._node.depth or not self.may_restart:
            return None
        self.node_lp.fix_again()
        pool, limit = self.restricted.pool, (1 - self.settings.restart) * self._free_at_first
        has_shrunk = pool.complete and not self.prover.is_fathomed and pool.free_count() < limit
        return Next.RESTART if has_shrunk else None

    def _pause_or_branch(self, point: Point) -> Next:
        return Next.PAUSE if point.objective > self._pause_above else Next.BRANCH

    def leave(self) -> WarmStart:
        """Drop slack cuts, and return the LP for the node's children, or for itself if paused."""
        self.restricted.end_probing()
        if self.point is not None and self._node.depth:
            self.separation.drop_slack_cuts(self.settings.cut_age, _WORTH_DROPPING)
        elif self.point is not None:
            self.separation.drop_slack_cuts(1)
        lp = self.restricted.lp
        self._loaded = WarmStart.of(lp), lp.edits
        return self._loaded[0]
