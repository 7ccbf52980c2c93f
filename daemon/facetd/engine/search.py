"""A whole run: reduce → heuristic → root LP → separator hierarchy → branching."""

import math
from collections.abc import Callable

import numpy as np

from facetd.api import (
    Event,
    InfeasibleError,
    InputError,
    InvalidSolutionError,
    Model,
    Reducer,
    RootPlan,
    Solution,
)
from facetd.engine.budget import StoppedError
from facetd.engine.catalogue import Catalogue
from facetd.engine.heuristics import Heuristics
from facetd.engine.lp import Lp
from facetd.engine.outcome import ComponentError, Outcome, Status
from facetd.engine.pipeline import Pipeline
from facetd.engine.run import Run
from facetd.engine.tree import Tree


def solve(
    model: Model,
    pipeline: Pipeline,
    *,
    seed: int = 0,
    on_event: Callable[[Event], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    known_solution: Solution | None = None,
) -> Outcome:
    """Solve a model. A `known_solution` turns debug mode on."""
    run = Run(model, pipeline, seed, on_event, cancelled)
    if known_solution is not None:
        try:
            run.follow(known_solution)
        except InvalidSolutionError as error:
            raise InputError(f"the known solution is not feasible: {error}") from error
    reason = None
    try:
        _run_stages(run)
    except StoppedError:
        pass
    except MemoryError:
        run.budget.stop("memory_limit")
    except InfeasibleError as error:
        if known := run.known:
            raise known.lost("a claim of infeasibility", str(error)) from error
        reason = str(error)
        run.raise_bound(math.inf)
    return _outcome(run, reason)


def _run_stages(run: Run) -> None:
    if _is_evident(run):
        return
    for reducer in run.pipeline.reducers:
        if type(reducer).reduce is not Reducer.reduce and not run.should_stop():
            with run.ledger.calling("reducer", reducer.name) as entry:
                if (reduction := reducer.reduce(run)) is not None:
                    run.reduce(reduction)
                    entry.used += 1
    if run.model is not run.original and _is_evident(run):
        return
    heuristics = Heuristics(run)
    heuristics.construct()
    run.check_budget()
    if run.bound <= run.cutoff:
        _branch_and_cut(run, heuristics)


def _is_evident(run: Run) -> bool:
    """Ask the model what it can say without an LP. Whether that settles the instance."""
    with run.ledger.calling("model", f"{run.model.problem} start"):
        if (solution := run.model.evident_solution()) is not None:
            run.accept(solution)
            run.raise_bound(run.value)
            return True
        if (bound := run.model.quick_bound()) is not None:
            run.raise_bound(run.objective.sign * bound)
    return False


def _branch_and_cut(run: Run, heuristics: Heuristics) -> None:
    plan = RootPlan()
    if (relaxation := run.pipeline.relaxation) is not None:
        with run.ledger.calling("relaxation", relaxation.name):
            plan = relaxation.plan(run)
    with run.ledger.calling("model", f"{run.model.problem} start"):
        lp = _first_lp(run, plan)
    tree = Tree(run, lp, heuristics)
    tree.bounding.node_lp.next_method = "barrier" if plan.method == "barrier" else "dual"
    try:
        tree.search()
    finally:
        run.count("lp_iterations", lp.solver.iterations)
        run.current_lp = None


def _first_lp(run: Run, plan: RootPlan) -> Lp:
    def merged(*parts: np.ndarray | None) -> np.ndarray:
        given = [np.asarray(part, np.int64) for part in parts if part is not None]
        return np.unique(np.concatenate([np.empty(0, np.int64), *given]))

    listed = run.model.keys()
    core = merged(plan.core, run.incumbent_point[0] if run.incumbent_point else None)
    keys = merged(core, plan.reserve) if listed is None else np.asarray(listed, np.int64)
    catalogue = Catalogue(run.model, keys, complete=listed is not None)
    if (catalogue.lower > catalogue.upper).any():
        raise InfeasibleError("a variable has no value within its bounds")
    costs = np.abs(catalogue.costs[catalogue.costs != 0])
    run.objective.unit = float(costs.min(initial=1.0))
    lp = Lp(catalogue, run.pipeline.loop, run.should_stop)
    lp.add_columns(np.arange(len(keys)) if plan.core is None else catalogue.positions(core))
    return lp


def _status(run: Run) -> Status:
    if run.bound > run.cutoff or run.bound == math.inf:
        return "infeasible" if run.best is None else "optimal"
    if run.budget.stopped is not None:
        return run.budget.stopped
    if run.best is None:
        raise ComponentError("rounding errors in the LP have kept the search from any answer")
    run.warn("rounding errors in the LP keep the last part of the gap from being closed")
    return "gap_reached"


def _outcome(run: Run, reason: str | None) -> Outcome:
    status, shown = _status(run), run.objective.shown
    return Outcome(
        status=status,
        solution=run.best,
        objective=shown(run.value),
        bound=shown(run.reported_bound()),
        gap=run.gap(),
        root_bound=shown(min(run.root_bound, run.value)),
        tolerance=run.objective.tolerance,
        nodes=run.nodes,
        reason=reason if status == "infeasible" else None,
        warnings=run.ledger.warnings,
        components=run.ledger.components,
        counters=dict(run.ledger.counters),
        history=run.history,
    )
