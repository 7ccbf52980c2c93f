"""The root: what needs no LP, a combinatorial method's certificate, and the first LP."""

import math
from contextlib import nullcontext

import numpy as np

from facetd.api import Context, InfeasibleError, Keys, RootPlan, Sparse, distinct
from facetd.engine.columns.pool import ColumnPool
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.lp.solver import AT_LOWER, BASIC, LpStatus
from facetd.engine.search.assembly import new_lp, new_pricing
from facetd.engine.search.run import Run


def settle_without_lp(run: Run) -> bool:
    """Take what the model can say without an LP. Returns True if that settles the instance."""
    model, incumbent, gate = run.models.current, run.incumbent, run.gate
    with run.statistics.calling("model", f"{model.problem} start"):
        if not gate.trusts_model:
            return _settle_by_checked_bound(run)
        if (solution := model.evident_solution()) is not None:
            incumbent.accept(solution)
            run.bound.raise_to(incumbent.value)
            return True
        if (bound := model.quick_bound()) is not None:
            run.bound.raise_to(min(run.objective.sign * bound, incumbent.value))
    return False


def _settle_by_checked_bound(run: Run) -> bool:
    """The model's solution still counts, but its word on infeasibility only if the gate agrees."""
    model = run.models.current
    bound = run.gate.evident_bound(model)
    with nullcontext() if bound == math.inf else run.gate.claims_of(run.statistics.running):
        if (solution := model.evident_solution()) is not None:
            run.incumbent.accept(solution)
    run.bound.raise_to(min(bound, run.incumbent.value))
    return run.bound.is_closed


def plan_root(run: Run, context: Context) -> RootPlan:
    """Ask the strategy's relaxation, and take the bound of any dual solution that it gives."""
    relaxation, model = run.pipeline.relaxation, run.models.current
    if relaxation is None:
        return RootPlan()
    plan, source = RootPlan(), f"relaxation '{relaxation.name}'"
    with run.gate.claims_of(source), run.statistics.calling("relaxation", relaxation.name):
        plan = relaxation.plan(context)
    if plan.certificate is not None:
        with run.statistics.calling("model", f"{model.problem} duals"):
            run.bound.root = run.gate.certified_bound(model, plan.certificate, source)
        run.bound.raise_to(min(run.bound.root, run.incumbent.value))
    return plan


def first_lp(run: Run, plan: RootPlan) -> RestrictedLp:
    model, point = run.models.current, run.incumbent.point
    with run.statistics.calling("model", f"{model.problem} start"):
        listed = model.keys()
        core = _merged(plan.core, point[0] if point else None)
        keys = _merged(core, plan.reserve) if listed is None else np.asarray(listed, np.int64)
        pool = ColumnPool(model, keys, listed is not None, run.objective.is_dropped)
        if (pool.lower > pool.upper).any():
            raise InfeasibleError("a variable has no value within its bounds")
        if not run.objective.unit:
            run.incumbent.set_unit(float(np.abs(pool.costs[pool.costs != 0]).min(initial=1)))
        restricted = new_lp(run, pool)
    restricted.starts_with_barrier = plan.method == "barrier"
    positions = np.arange(len(keys)) if plan.core is None else pool.take_in(core)
    if plan.penalty is None:
        restricted.add_columns(positions)
    else:
        with run.statistics.timing("engine", "sifting"):
            _sift(run, restricted, positions, plan.penalty)
    return restricted


def _merged(*parts: Keys | None) -> Keys:
    given = [np.asarray(part, np.int64) for part in parts if part is not None]
    return distinct(np.empty(0, np.int64), *given)


def _sift(run: Run, restricted: RestrictedLp, core: Keys, penalty: float) -> None:
    """Price columns in while artificial ones, which only the solver has, keep the LP feasible."""
    lp, pool, pricing = restricted.lp, restricted.pool, new_pricing(run, restricted)
    solver = lp.solver
    rows = np.flatnonzero((lp.row_lower > 0) | (lp.row_upper < 0))
    count = len(rows)
    units = Sparse(np.arange(count + 1), rows.astype(np.int32), np.sign(lp.row_upper[rows]))
    costs = np.full(count, penalty * lp.scale)
    solver.add_columns(costs, np.zeros(count), np.full(count, math.inf), units)
    entering = distinct(core, np.flatnonzero(pool.lower))
    status = LpStatus.FAILED
    while len(entering):
        restricted.add_columns(entering)
        if (status := solver.solve(run.budget.remaining())) is not LpStatus.OPTIMAL:
            break
        run.statistics.count("lp_solves")
        prices = pricing.price(lp.given_duals(solver.solution()[1] / lp.scale))
        for observer in run.observers:
            observer.bound_found(prices.duals, prices.bound)
        run.bound.raise_to(min(prices.bound, run.incumbent.value))
        run.safe_points.visit()
        if prices.bound > run.incumbent.cutoff:
            break
        entering = pool.take_in(prices.entering)
    basic = solver.basic() if status is LpStatus.OPTIMAL else None
    solver.delete_columns(np.arange(count, dtype=np.int32))
    if basic is not None and len(lp.keys):
        columns, basic_rows = basic[0][count:], basic[1].copy()
        basic_rows[rows[basic[0][:count]]] = True
        solver.set_basis(
            np.where(columns, BASIC, AT_LOWER).astype(np.int8), lp.row_statuses(basic_rows)
        )
