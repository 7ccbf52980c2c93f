"""A whole run: reduce → heuristic → root LP → separator hierarchy → branching."""

import dataclasses
import math
from collections.abc import Callable

from facetd.api import (
    Event,
    InfeasibleError,
    InputError,
    InvalidSolutionError,
    Model,
    RootPlan,
    Solution,
)
from facetd.engine.asking.asker import Asker
from facetd.engine.asking.messages import Desk
from facetd.engine.budget import StoppedError
from facetd.engine.checkpoint import Checkpointer, resume, salvage
from facetd.engine.checkpoint_store import CheckpointStore
from facetd.engine.heuristics import Heuristics
from facetd.engine.node import Node
from facetd.engine.outcome import ComponentError, Outcome, Status, UnboundedLpError
from facetd.engine.packing import DamagedError
from facetd.engine.parallel.crew import Crew
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.recording.recorder import Recorder, doubting
from facetd.engine.recording.writing import Writer
from facetd.engine.reduction import reduce
from facetd.engine.root import first_lp, plan_root
from facetd.engine.run import Run
from facetd.engine.tree import Tree


def solve(
    model: Model,
    pipeline: Pipeline,
    *,
    seed: int = 0,
    on_event: Callable[[Event], None] | None = None,
    on_solution: Callable[[Solution], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    known_solution: Solution | None = None,
    crew: Crew | None = None,
    checkpoints: CheckpointStore | None = None,
    desk: Desk | None = None,
) -> Outcome:
    """Solve a model. A `known_solution` turns debug mode on, which searches alone and afresh."""

    def new_run() -> Run:
        run = Run(model, pipeline, seed, on_event, cancelled)
        run.on_solution, run.crew = on_solution, crew if known_solution is None else None
        run.asker = None if desk is None else Asker(run, desk)
        return run

    run = new_run()
    if checkpoints is not None and known_solution is None:
        if (saved := checkpoints.load()) is not None:
            try:
                resume(run, saved)
            except (ComponentError, DamagedError, InfeasibleError) as error:
                checkpoints.set_aside()
                run = new_run()
                run.warn(f"the checkpoint was set aside and the search started again: {error}")
                salvage(run, saved)
        run.checkpointer = Checkpointer(run, checkpoints)
    if known_solution is not None:
        try:
            run.follow(known_solution)
        except InvalidSolutionError as error:
            raise InputError(f"the known solution is not feasible: {error}") from error
    outcome = _outcome(run, _finish(run))
    if run.checkpointer is not None and outcome.status == run.budget.stopped:
        run.checkpointer.save()
    if run.proof is not None:
        outcome.proof = Writer(run.proof.log, run.objective, _bound_to_prove(run)).certificate()
        outcome.left_out = sorted(run.proof.log.left_out)
    return outcome


def _bound_to_prove(run: Run) -> float:
    """With real costs, the search has ruled out only what is below the cutoff.

    The checker rounds up to the objective's grid, so a float must not lie just above a point of it.
    """
    bound, objective = run.reported_bound(), run.objective
    return bound - objective.doubt(bound) if objective.granularity else min(bound, run.cutoff)


def search_within(outer: Run, model: Model, nodes: int) -> Solution | None:
    """A nested search, for a heuristic, that starts from the outer one's cutoff."""
    pipeline = dataclasses.replace(
        outer.nested_pipeline, limits=Limits(outer.budget.remaining(), nodes=nodes)
    )
    run = Run(model, pipeline, int(outer.rng.integers(2**62)), None, outer.should_stop)
    run.is_nested, run.value = True, outer.value
    run.objective = dataclasses.replace(outer.objective)
    _finish(run)
    outer.count("nested_nodes", run.nodes)
    return run.best


def solve_part(outer: Run, model: Model) -> Solution | None:
    """A nested search to the end, for a reducer."""
    limits = dataclasses.replace(outer.pipeline.limits, time=outer.budget.remaining())
    # The errors of the parts add to that of the whole, so they must be far smaller.
    loop = outer.pipeline.loop.model_copy(update={"tolerance": outer.pipeline.loop.tolerance / 100})
    pipeline = dataclasses.replace(outer.nested_pipeline, limits=limits, loop=loop)
    run = Run(model, pipeline, int(outer.rng.integers(2**62)), None, outer.should_stop)
    run.is_nested = outer.is_nested
    _finish(run)
    outer.count("nested_nodes", run.nodes + run.ledger.counters["nested_nodes"])
    return run.best if run.bound > run.cutoff else None


def _finish(run: Run) -> str | None:
    """Run until the end or a limit. Returns the reason if a component finds infeasibility."""
    try:
        _run_stages(run)
    except StoppedError:
        pass
    except MemoryError:
        run.budget.stop("memory_limit")
        run.checkpointer = None  # It can strike while a node is in no list, which would be lost.
    except InfeasibleError as error:
        if known := run.known:
            raise known.lost("a claim of infeasibility", str(error)) from error
        run.raise_bound(math.inf)
        return str(error)
    return None


def _run_stages(run: Run) -> None:
    """A restart comes back to the top with a smaller model."""
    if run.tree is not None and _search(run, run.tree):
        return
    while not _is_evident(run):
        if reduce(run) and _is_evident(run):
            return
        heuristics = Heuristics(run)
        heuristics.start()
        run.check_budget()
        if run.bound > run.cutoff:
            return
        plan = plan_root(run)
        if run.bound > run.cutoff or _branch_and_cut(run, plan, heuristics):
            return


def _is_evident(run: Run) -> bool:
    """Ask the model what it can say without an LP. Whether that settles the instance."""
    if run.proof is not None:
        return _is_evident_to_checker(run, run.proof)
    with run.ledger.calling("model", f"{run.model.problem} start"):
        if (solution := run.model.evident_solution()) is not None:
            run.accept(solution)
            run.raise_bound(run.value)
            return True
        if (bound := run.model.quick_bound()) is not None:
            run.raise_bound(min(run.objective.sign * bound, run.value))
    return False


def _is_evident_to_checker(run: Run, proof: Recorder) -> bool:
    with run.ledger.calling("model", f"{run.model.problem} start"):
        bound = proof.evident_bound()
        with doubting(None if bound == math.inf else proof, run.ledger.running):
            if (solution := run.model.evident_solution()) is not None:
                run.accept(solution)
    if type(run.model).quick_bound is not Model.quick_bound:
        proof.log.left_out.add("the model's quick bound")
    run.raise_bound(min(bound, run.value))
    return run.bound > run.cutoff or run.bound == math.inf


def _branch_and_cut(run: Run, plan: RootPlan, heuristics: Heuristics) -> bool:
    run.check_budget()
    lp = first_lp(run, plan)
    tree = Tree(run, lp, heuristics)
    tree.bounding.node_lp.starts_with_barrier = plan.method == "barrier"
    tree.add([Node(bound=run.bound, estimate=run.bound)])
    return _search(run, tree)


def _search(run: Run, tree: Tree) -> bool:
    run.tree = tree
    try:
        return tree.search()
    except UnboundedLpError:
        _seek_any_solution(run, tree.lp.catalogue.complete)
        return False
    finally:
        run.count("lp_iterations", tree.lp.solver.iterations)
        run.current_lp = None


def _seek_any_solution(run: Run, listed: bool) -> None:
    """With rational data, an unbounded LP and one solution make a program unbounded (Meyer, 1974).

    Constraints that the LP lacks could still bound it.
    """
    if not listed or type(run.model).enforce is not Model.enforce:
        raise ComponentError(f"the LP of model '{run.model.problem}' is unbounded")
    run.seeks_any_solution = True
    run.crew = run.checkpointer = run.tree = None  # They know only the true objective.
    if run.value < math.inf:
        run.budget.stop("unbounded")
        raise StoppedError


def _status(run: Run) -> Status:
    if run.seeks_any_solution and run.best is not None:
        return "unbounded"
    if run.bound > run.cutoff or run.bound == math.inf:
        return "infeasible" if run.best is None else "optimal"
    if run.budget.stopped is not None:
        return run.budget.stopped
    if run.best is None:
        cause = "rounding errors in the LP have kept the search from any answer"
        raise ComponentError("; ".join([cause, *run.ledger.warnings]))
    run.warn("rounding errors in the LP keep the last part of the gap from being closed")
    return "gap_reached"


def _outcome(run: Run, reason: str | None) -> Outcome:
    status, shown = _status(run), run.objective.shown
    if run.seeks_any_solution:
        run.best, run.value, run.root_bound = None, math.inf, -math.inf
    if run.doubtful_bound > -math.inf and (status != "optimal" or run.doubtful_bound > run.cutoff):
        run.warn(
            "some variables have no finite bounds, so their reduced costs count as zero "
            "when they are within 1e-9 of it"
        )
    return Outcome(
        status=status,
        solution=run.best,
        objective=shown(run.value),
        bound=shown(run.reported_bound()),
        gap=run.gap(),
        root_bound=shown(min(run.root_bound, run.value)),
        tolerance=0.0 if run.objective.is_exact(run.value) else run.objective.tolerance,
        nodes=run.nodes,
        earlier_seconds=run.budget.earlier,
        reason=reason if status == "infeasible" else None,
        duals=None if run.certificate is None else run.original.describe_duals(run.certificate),
        warnings=run.ledger.warnings,
        components=run.ledger.components,
        counters=dict(run.ledger.counters),
        timeline=run.timeline,
    )
