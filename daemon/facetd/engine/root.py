"""The root's first LP, or the certificate that makes it needless."""

import math

import numpy as np

from facetd.api import InfeasibleError, Keys, RootPlan, Sparse, distinct
from facetd.engine.catalogue import Catalogue
from facetd.engine.lp import Lp
from facetd.engine.lp_solver import AT_LOWER, BASIC, LpStatus
from facetd.engine.pricing import Pricer
from facetd.engine.recording.recorder import doubting
from facetd.engine.run import Run


def plan_root(run: Run) -> RootPlan:
    relaxation = run.pipeline.relaxation
    if relaxation is None:
        return RootPlan()
    plan, source = RootPlan(), f"relaxation '{relaxation.name}'"
    with doubting(run.proof, source), run.ledger.calling("relaxation", relaxation.name):
        plan = relaxation.plan(run)
    if plan.certificate is not None:
        with run.ledger.calling("model", f"{run.model.problem} duals"):
            if run.proof is None:
                run.root_bound = run.objective.sign * run.model.dual_bound(plan.certificate)
            else:
                run.root_bound = run.proof.dual_bound(plan.certificate, source)
        run.raise_bound(min(run.root_bound, run.value))
        if run.model is run.original:
            run.certificate = plan.certificate
    return plan


def first_lp(run: Run, plan: RootPlan) -> Lp:
    with run.ledger.calling("model", f"{run.model.problem} start"):
        listed = run.model.keys()
        core = _merged(plan.core, run.incumbent_point[0] if run.incumbent_point else None)
        keys = _merged(core, plan.reserve) if listed is None else np.asarray(listed, np.int64)
        catalogue = Catalogue(run.model, keys, listed is not None, run.seeks_any_solution)
        if (catalogue.lower > catalogue.upper).any():
            raise InfeasibleError("a variable has no value within its bounds")
        if not run.objective.unit:
            run.objective.unit = float(np.abs(catalogue.costs[catalogue.costs != 0]).min(initial=1))
        lp = Lp(catalogue, run.pipeline.loop, run.should_stop)
    positions = np.arange(len(keys)) if plan.core is None else catalogue.positions(core)
    if plan.penalty is None:
        lp.add_columns(positions)
    else:
        with run.ledger.timing("engine", "sifting"):
            _sift(run, lp, positions, plan.penalty)
    return lp


def _merged(*parts: Keys | None) -> Keys:
    given = [np.asarray(part, np.int64) for part in parts if part is not None]
    return distinct(np.empty(0, np.int64), *given)


def _sift(run: Run, lp: Lp, core: Keys, penalty: float) -> None:
    """Price columns in while artificial ones, which only the solver has, keep the LP feasible."""
    solver, pricer = lp.solver, Pricer(run, lp)
    rows = np.flatnonzero((lp.row_lower > 0) | (lp.row_upper < 0))
    count = len(rows)
    units = Sparse(np.arange(count + 1), rows.astype(np.int32), np.sign(lp.row_upper[rows]))
    costs = np.full(count, penalty * lp.scale)
    solver.add_columns(costs, np.zeros(count), np.full(count, math.inf), units)
    entering = distinct(core, np.flatnonzero(lp.catalogue.lower))
    status = LpStatus.FAILED
    while len(entering):
        lp.add_columns(entering)
        if (status := solver.solve(run.budget.remaining())) is not LpStatus.OPTIMAL:
            break
        run.count("lp_solves")
        prices = pricer.price(lp.given_duals(solver.solution()[1] / lp.scale))
        if run.proof is not None:
            run.proof.bounded("", prices)
        run.raise_bound(min(prices.bound, run.value))
        run.check_budget()
        if prices.bound > run.cutoff:
            break
        entering = lp.catalogue.positions(prices.entering)
    basic = solver.basic() if status is LpStatus.OPTIMAL else None
    solver.delete_columns(np.arange(count, dtype=np.int32))
    if basic is not None and len(lp.keys):
        columns, basic_rows = basic[0][count:], basic[1].copy()
        basic_rows[rows[basic[0][:count]]] = True
        solver.set_basis(
            np.where(columns, BASIC, AT_LOWER).astype(np.int8), lp.row_statuses(basic_rows)
        )
