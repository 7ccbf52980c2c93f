"""What a search that has ended can tell its caller."""

import math

from facetd.engine.outcome import ComponentError, Outcome, Status
from facetd.engine.search.run import Run
from facetd.engine.search.search import Search


def conclude(search: Search, reason: str | None) -> Outcome:
    """`reason` is what a component gave for infeasibility, if one has found it."""
    run, certificate = search.run, search.certificate
    incumbent, bound, statistics, shown = (
        run.incumbent,
        run.bound,
        run.statistics,
        run.objective.shown,
    )
    status = _status(run)
    if status == "gap_reached" and run.budget.stopped is None:
        statistics.warn("rounding errors in the LP keep the last part of the gap from being closed")
    if run.objective.is_dropped:  # Its solution only shows that there is no best one.
        incumbent.original_solution, bound.root = None, -math.inf
        incumbent.set_value(math.inf)
    if bound.doubtful > (incumbent.cutoff if status == "optimal" else -math.inf):
        statistics.warn(
            "some variables have no finite bounds, so their reduced costs count as zero "
            "when they are within 1e-9 of it"
        )
    return Outcome(
        status=status,
        solution=incumbent.original_solution,
        objective=shown(incumbent.value),
        bound=shown(bound.reported()),
        gap=bound.gap(),
        root_bound=shown(min(bound.root, incumbent.value)),
        tolerance=0.0 if run.objective.is_exact(incumbent.value) else run.objective.tolerance,
        nodes=statistics.nodes,
        earlier_seconds=run.budget.earlier,
        reason=reason if status == "infeasible" else None,
        duals=None if certificate is None else run.models.original.describe_duals(certificate),
        warnings=statistics.warnings,
        components=statistics.components,
        counters=dict(statistics.counters),
        timeline=run.progress.timeline,
    )


def _status(run: Run) -> Status:
    has_solution = run.incumbent.original_solution is not None
    if run.objective.is_dropped and has_solution:
        return "unbounded"
    if run.bound.is_closed:
        return "optimal" if has_solution else "infeasible"
    if run.budget.stopped is not None:
        return run.budget.stopped
    if not has_solution:
        cause = "rounding errors in the LP have kept the search from any answer"
        raise ComponentError("; ".join([cause, *run.statistics.warnings]))
    return "gap_reached"
