"""The bounding part of Jünger, Reinelt and Thienel's figure 5."""

import enum
import math
from collections.abc import Callable

import numpy as np

from facetd.api import Floats, InfeasibleError, InvalidSolutionError, Point, Reducer
from facetd.engine.fixing import Fixer
from facetd.engine.heuristics import Heuristics
from facetd.engine.leaves import leaf_multipliers
from facetd.engine.lp import Lp
from facetd.engine.lp_solver import LpStatus
from facetd.engine.node import Node
from facetd.engine.node_lp import NodeLp
from facetd.engine.outcome import RefusedLiftError, UnboundedLpError
from facetd.engine.pool import Pool
from facetd.engine.pricing import Pricer, Prices
from facetd.engine.run import Run
from facetd.engine.separation import Separation
from facetd.engine.tailing import TailingOff
from facetd.engine.unboundedness import has_improving_ray
from facetd.engine.warm_start import WarmStart

_LAST_PRICING_SECONDS = 0.7
_WORTH_DROPPING = 20
"""Fewer slack cuts cost less than the change to the LP that would remove them."""


class Verdict(enum.Enum):
    FATHOMED = enum.auto()
    BRANCH = enum.auto()
    PAUSE = enum.auto()
    RESTART = enum.auto()


class Bounding:
    """Works on one node at a time, in one LP."""

    def __init__(self, run: Run, lp: Lp, heuristics: Heuristics) -> None:
        self._run, self._lp, self._heuristics = run, lp, heuristics
        self._settings = run.pipeline.loop
        self.pool = Pool(self._settings.pool_size)
        self.pricer = Pricer(run, lp)
        self.fixer = Fixer(run, lp.catalogue, self.pricer)
        self.node_lp = run.current_lp = NodeLp(run, lp, self.pricer, self.pool)
        self._separation = Separation(run, lp, self.node_lp, self.pool)
        self._loaded: tuple[WarmStart, int] | None = None
        self._node = Node()
        self._first_size = lp.catalogue.free_count()
        self.may_restart = any(
            type(reducer).restart is not Reducer.restart for reducer in run.pipeline.reducers
        )
        self._lowest_other = math.inf
        self._unpriced_solves = 0
        self._prices: tuple[Prices, float] | None = None
        """Those of the current point, and the cutoff that they were last used with."""
        self.point: Point | None = None
        """The node's last LP solution; None if the solver could not give one."""
        self.refused_lift: RefusedLiftError | None = None
        """Why that solution counts for nothing, although the reduced model accepts it."""

    def process(self, node: Node, lowest_other: float, pause_above: float) -> Verdict:
        """`lowest_other` is the lowest bound of all other nodes, and infinite if there are none."""
        self._node, self._lowest_other, self.point = node, lowest_other, None
        try:
            self._initialise_node()
            verdict = self._bound(pause_above)
        except InfeasibleError:
            self.node_lp.end_probing()
            verdict = Verdict.FATHOMED
        if verdict is Verdict.FATHOMED and (known := self._run.known):
            known.check_fathoming(f"the bound of model '{self._run.model.problem}'")
        return verdict

    def _bound(self, pause_above: float) -> Verdict:
        tailing = TailingOff(self._settings, self._node.depth)
        while self._solve_lp():
            point = self._take_point(tailing)
            if self._pricing_is_due() and self._price_out():
                continue
            if self._fathomable():
                return Verdict.FATHOMED
            if point.fractional().any():
                self._exploit_lp(point)
                if self._root_has_shrunk():
                    return Verdict.RESTART
                if point.objective <= pause_above and self._separate(point, tailing):
                    continue
            elif self._separation.enforce(point):
                continue
            else:
                self._accept(point)
            if self._price_out():
                continue
            if self._fathomable() or self._fathomable_by_other_duals(point):
                return Verdict.FATHOMED
            if self._root_found_better(point):
                continue
            if self._root_has_shrunk():
                return Verdict.RESTART
            return Verdict.PAUSE if point.objective > pause_above else Verdict.BRANCH
        return Verdict.FATHOMED if self._fathomable() else Verdict.BRANCH

    @property
    def _alone(self) -> bool:
        return self._lowest_other == math.inf

    def _fathomable(self) -> bool:
        return self._node.bound > self._run.cutoff or self._node.bound == math.inf

    def _fathomable_by_other_duals(self, point: Point) -> bool:
        """More tries where only rounding errors seem to keep the node open."""
        margin = point.objective - self._run.cutoff
        if margin > 0 and (duals := self.node_lp.leaning_duals(margin)) is not None:
            self._price(duals)
        if self._fathomable() or point.fractional().any():
            return self._fathomable()
        if (found := leaf_multipliers(self._run, self._lp)) is not None:
            duals, is_ray = found
            if is_ray:
                self._take_ray(self.pricer.price(duals, is_ray=True))
            else:
                self._price(duals)
        return self._fathomable()

    def _root_has_shrunk(self) -> bool:
        """Whether so many variables are fixed that a reducer should make a new model."""
        if self._node.depth or not self.may_restart:
            return False
        if self._prices is not None and not self._fathomable():  # There may be a new incumbent.
            self.fixer.by_reduced_cost(self._node, self._prices[0], self._alone)
        catalogue = self._lp.catalogue
        limit = (1 - self._settings.restart) * self._first_size
        return catalogue.complete and not self._fathomable() and catalogue.free_count() < limit

    def _initialise_node(self) -> None:
        node, lp = self._node, self._lp
        if known := self._run.known:
            known.in_node = known.satisfies(node.settings, node.rows)
        with self._run.ledger.timing("engine", "node set-up"):
            self.fixer.enter(node, self._alone)
            if node.start is not None and self._loaded != (node.start, lp.edits):
                self.pool.add(node.start.restore(lp))
            present = set(lp.rows) if node.rows else ()
            if missing := [row for row in node.rows if row not in present]:
                lp.add_rows(lp.prepare(missing))
        self._separation.begin_node()
        self._unpriced_solves = self._settings.price_every if node.depth == 0 else 0

    def _solve_lp(self) -> bool:
        """Solve until there is an optimal point, or none can be had, or the node is fathomed."""
        use_cutoff, afresh = True, False
        self.point = self.refused_lift = None
        while not self._fathomable():
            self._run.check_budget()
            self._drop_idle_columns()
            status = self.node_lp.solve(use_cutoff=use_cutoff, afresh=afresh)
            self._unpriced_solves += 1
            self._prices = None
            if status is LpStatus.INTERRUPTED:
                self._salvage_bound()
            elif status is LpStatus.OPTIMAL:
                self._learn_pseudocost()
                return True
            elif status is LpStatus.BEYOND_CUTOFF:
                self._learn_pseudocost()
                use_cutoff = self._add_variables(self._price(self.node_lp.duals))
            elif status is LpStatus.UNBOUNDED and self._may_be_unbounded():
                raise UnboundedLpError
            elif status is LpStatus.INFEASIBLE and self._repair():
                afresh = False
            elif afresh:
                return False
            else:
                afresh = True
        return False

    def _take_point(self, tailing: TailingOff) -> Point:
        self.point = self.node_lp.point(self._node.depth)
        tailing.solved(self.point.objective, self._run.cutoff)
        return self.point

    def _pricing_is_due(self) -> bool:
        return self._unpriced_solves >= self._settings.price_every

    def _may_be_unbounded(self) -> bool:
        """Otherwise the solver's claim is a numerical failure."""
        node, run = self._node, self._run
        if node.depth or node.bound > -math.inf or run.seeks_any_solution:
            return False
        return has_improving_ray(self._lp, run.budget.remaining(), run.should_stop)

    def _price(self, duals: Floats, stop: Callable[[], bool] | None = None) -> Prices:
        with self._run.ledger.timing("engine", "pricing"):
            prices = self.pricer.price(duals, stop=stop)
        node = self._node
        if not prices.rigorous:
            self._run.doubtful_bound = max(self._run.doubtful_bound, prices.bound)
        if self._run.proof is not None:
            self._run.proof.bounded(node.path, prices)
        node.bound = max(node.bound, prices.bound)
        if node.depth == 0:
            self._run.root_bound = max(self._run.root_bound, node.bound)
        self._run.raise_bound(min(node.bound, self._lowest_other, self._run.value))
        return prices

    def update_bound(self) -> None:
        """From the current LP solution, for a person who is to see what a cut has gained."""
        self._price(self.node_lp.duals)

    def _price_out(self) -> bool:
        """Price, then fix and set. Whether the LP has to be solved again."""
        if self._prices is not None and self._prices[1] == self._run.cutoff:
            return False
        prices = self._price(self.node_lp.duals) if self._prices is None else self._prices[0]
        self._prices = prices, self._run.cutoff
        if self._fathomable():
            return False
        with self._run.ledger.timing("engine", "fixing"):
            changed = self.fixer.by_reduced_cost(self._node, prices, self._alone)
        if self._add_variables(prices):
            return True
        self._unpriced_solves = 0
        return changed and self._point_is_barred()

    def _point_is_barred(self) -> bool:
        lp = self._lp
        columns = len(lp.keys)
        lp.follow_bounds()
        outside = (lp.values < lp.lower - 1e-6) | (lp.values > lp.upper + 1e-6)
        return len(lp.keys) > columns or bool(outside.any())

    def _add_variables(self, prices: Prices) -> bool:
        return not self._fathomable() and self.node_lp.add_variables(prices)

    def _repair(self) -> bool:
        """Prove the node infeasible, or add variables that may help. False if neither works."""
        prices = self.node_lp.price_ray()
        if prices is None:
            self._run.check_budget()
            return False
        return self._take_ray(prices) or self._add_variables(prices)

    def _take_ray(self, prices: Prices) -> bool:
        """Whether it proves the node infeasible."""
        if prices.bound > 0:
            self._node.bound = math.inf
            if self._run.proof is not None:
                self._run.proof.bounded(self._node.path, prices)
            if not prices.rigorous:
                self._run.doubtful_bound = math.inf
        return prices.bound > 0

    def _salvage_bound(self) -> None:
        """An interrupted LP's duals still give a bound, if they can be priced in time."""
        budget = self._run.budget
        if not budget.should_stop():
            budget.stop("time_limit")
        end = budget.elapsed() + _LAST_PRICING_SECONDS
        self._price(self.node_lp.duals, stop=lambda: budget.elapsed() > end)

    def _drop_idle_columns(self) -> None:
        lp, age = self._lp, self._settings.column_age
        catalogue = lp.catalogue
        idle = catalogue.upper[lp.positions] == 0
        # Columns age out only right after a clean pricing, so that pricing cannot cycle.
        if age is not None and self._unpriced_solves == 0:
            idle |= lp.column_ages >= age
        idle &= ~lp.basic_columns & (catalogue.lower[lp.positions] == 0)
        if np.count_nonzero(idle) > 0.2 * len(idle):
            lp.drop_columns(idle)
        if self._alone:
            catalogue.drop_fixed(keep=lp.sorted_keys)

    def _learn_pseudocost(self) -> None:
        if (rounding := self._node.rounding) is not None:
            gain = self.node_lp.objective - rounding.parent_objective
            self.node_lp.pseudocost_table.observe(rounding.key, rounding.distance, gain)
            self._node.rounding = None

    def _exploit_lp(self, point: Point, *, last_of_root: bool = False) -> None:
        self._heuristics.exploit(point, last_of_root=last_of_root)
        self.node_lp.end_probing()

    def _root_found_better(self, point: Point) -> bool:
        """Give the heuristics the root's last point. Whether that has changed the LP's lot."""
        if self._node.depth or not point.fractional().any():
            return False
        self._exploit_lp(point, last_of_root=True)
        return self._fathomable() or self._price_out()

    def _separate(self, point: Point, tailing: TailingOff) -> bool:
        if point.depth > self._separation.deepest:
            return False
        if tailing.over or point.objective > self._run.cutoff:
            return False
        added = self._separation.separate(point, all_tiers=tailing.slowing)
        if added:
            tailing.cuts_added(point.objective)
        return added

    def _accept(self, point: Point) -> None:
        model = self._run.model
        with self._run.ledger.calling("model", f"{model.problem} solutions") as entry:
            integer = model.variables(point.keys).integer
            values = np.where(integer, np.rint(point.values), point.values)
            try:
                solution = model.decode(point.keys[values != 0], values[values != 0])
                entry.found += 1
                entry.used += self._run.accept(solution)
            except InvalidSolutionError as error:
                # Rounding has broken a row. Branching goes on until the point is exact.
                self._run.count("refused_points")
                self.refused_lift = error if isinstance(error, RefusedLiftError) else None

    def warm_start(self) -> WarmStart:
        """The LP as the node leaves it, for its children or for itself after a pause."""
        self.node_lp.end_probing()
        if self.point is not None:
            if self._node.depth:
                self._separation.drop_slack_cuts(self._settings.cut_age, _WORTH_DROPPING)
            else:
                self._separation.drop_slack_cuts(1)
        start = WarmStart.of(self._lp)
        self._loaded = start, self._lp.edits
        return start
