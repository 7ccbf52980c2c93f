"""The state of a run that outlasts any one tree: the model, the incumbent and the global bound."""

import dataclasses
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from facetd.api import (
    Cut,
    Event,
    Floats,
    InvalidSolutionError,
    Keys,
    LinearProgram,
    Model,
    Point,
    Reduction,
    ScratchLp,
    Sketch,
    Solution,
)
from facetd.engine.budget import Budget, StoppedError
from facetd.engine.debug import KnownOptimum
from facetd.engine.ledger import Ledger
from facetd.engine.objective import Objective, relative_gap
from facetd.engine.outcome import ComponentError, RefusedLiftError
from facetd.engine.parallel.crew import Crew
from facetd.engine.pipeline import Pipeline
from facetd.engine.recording.recorder import Recorder

if TYPE_CHECKING:
    from facetd.engine.asking.asker import Asker
    from facetd.engine.checkpoint import Checkpointer
    from facetd.engine.reduction import Stage
    from facetd.engine.tree import Tree

T = TypeVar("T")

_PROGRESS_SECONDS = 0.25
_TIMELINE_LENGTH = 2000


class Run:
    """The `Context` that components see. Values are those of the minimised objective."""

    def __init__(
        self,
        model: Model,
        pipeline: Pipeline,
        seed: int,
        on_event: Callable[[Event], None] | None,
        cancelled: Callable[[], bool] | None,
    ) -> None:
        self.original = self.model = model
        self.proof = None if pipeline.proof is None else Recorder(pipeline.proof, model)
        self.pipeline = pipeline if self.proof is None else self.proof.provable(pipeline)
        self.nested_pipeline = dataclasses.replace(pipeline, proof=None)
        """Searches within a heuristic only find solutions, so they need no proof."""
        self.rng = np.random.default_rng(seed)
        self.ledger = Ledger(on_event)
        self.budget = Budget(pipeline.limits, cancelled)
        self.objective = Objective.of(model, pipeline.loop.tolerance)
        if self.proof is not None:
            self.objective = self.proof.objective(pipeline.loop.tolerance)

        self.best: Solution | None = None
        """The incumbent as a solution of the original model."""
        self.incumbent: Solution | None = None
        self.incumbent_point: tuple[Keys, Floats] | None = None
        self.value = math.inf
        self.bound = -math.inf
        self.root_bound = -math.inf
        self.nodes = 0
        self.open_nodes = 0
        self.timeline: list[tuple[float, float | None, float | None]] = []

        self.seeks_any_solution = False
        """Set once the LP is known to be unbounded: any solution then shows that the model is."""
        self.doubtful_bound = -math.inf
        """The highest bound that took a tiny reduced cost beside an infinite limit for zero."""
        self.is_nested = False
        self.crew: Crew | None = None
        self.asker: Asker | None = None
        self.checkpointer: Checkpointer | None = None
        self.tree: Tree | None = None
        self.stages: list[Stage] = []
        self.on_solution: Callable[[Solution], None] | None = None
        self.certificate: Any = None
        self.current_lp: LinearProgram | None = None
        self._known: KnownOptimum | None = None
        self._lifts: list[Callable[[Solution], Solution]] = []
        self.derived_values: dict[Callable[..., Any], Any] = {}
        self._next_progress = 0.0
        self._cutoff, self._cutoff_of = math.inf, (math.inf, 0.0)

    @property
    def cutoff(self) -> float:
        if self._cutoff_of != (self.value, self.objective.unit):
            self._cutoff_of = self.value, self.objective.unit
            self._cutoff = self.objective.cutoff(self.value)
        return self._cutoff

    @property
    def lp(self) -> LinearProgram:
        if self.current_lp is None:
            raise RuntimeError("there is no LP yet")
        return self.current_lp

    @property
    def known(self) -> KnownOptimum | None:
        """The known optimum of debug mode, for as long as the search must keep it."""
        return self._known if self._known and self._known.value <= self.cutoff else None

    def follow(self, solution: Solution) -> None:
        value = self.objective.sign * self.model.verify(solution)
        self._known = KnownOptimum(self.model, solution, value)

    def should_stop(self) -> bool:
        if self.budget.elapsed() >= self._next_progress:
            self._next_progress = self.budget.elapsed() + _PROGRESS_SECONDS
            self._announce("progress")
        return self.budget.should_stop()

    def exchange(self) -> None:
        if self.tree is not None and self.tree.coordinator is not None:
            self.tree.coordinator.exchange()

    def check_budget(self, *, exchange: bool = True) -> None:
        """The engine calls this where its state is whole, so other work is done here too."""
        if exchange:
            self.exchange()
        if self.checkpointer is not None:
            self.checkpointer.save_if_due()
        if self.should_stop():
            raise StoppedError

    def derived(self, compute: Callable[[Any], T]) -> T:
        if compute not in self.derived_values:
            self.derived_values[compute] = compute(self.model)
        return self.derived_values[compute]

    def scratch_lp(self, model: Model, core: Keys | None = None) -> ScratchLp:
        from facetd.engine.scratch import Scratch

        return Scratch.of_model(self, model, core)

    def search(self, model: Model, nodes: int) -> Solution | None:
        from facetd.engine.search import search_within

        return None if self.is_nested else search_within(self, model, nodes)

    def solve(self, model: Model) -> Solution | None:
        from facetd.engine.search import solve_part

        return solve_part(self, model)

    def ask(self, point: Point, sketch: Sketch, timeout: float) -> list[Cut]:
        if self.asker is not None:
            return self.asker.ask(point, sketch, timeout)
        self.warn(
            f"{self.ledger.running} was skipped where there was no page to ask on: "
            "only `facetd serve` has one, and neither its helpers nor a cluster can use it"
        )
        return []

    def warn(self, message: str) -> None:
        self.ledger.warn(message)

    def count(self, name: str, amount: int = 1) -> None:
        self.ledger.counters[name] += int(amount)

    def submit(self, solution: Solution) -> bool:
        try:
            return self.accept(solution, from_heuristic=True)
        except InvalidSolutionError as error:
            opening = f"{self.ledger.running} gave"
            self.ledger.warn_of_first(opening, f" a solution that was refused: {error}")
            return False

    def accept(self, solution: Solution, *, from_heuristic: bool = False) -> bool:
        """Verify a solution on the original data, and keep it if it is the best so far."""
        lifted, value = self._verified(solution)
        self.ledger.counters["solutions"] += 1
        if self.seeks_any_solution:
            self.budget.stop("unbounded")
        if not value < self.value:
            return False
        # Debug mode must see the search keep the optimum, which it need not once it has one.
        if from_heuristic and self.known and self.objective.cutoff(value) < self.known.value:
            return False
        self.value, self.best = value, _copy(lifted)
        self.set_incumbent(_copy(solution))
        if self.on_solution is not None:
            self.on_solution(self.best)
        self._record("incumbent", source=self.ledger.running)
        return True

    def _verified(self, solution: Solution) -> tuple[Solution, float]:
        """As a solution of the original model, with its value."""
        value = self.model.verify(solution)
        if self._lifts:
            try:
                for lift in reversed(self._lifts):
                    solution = lift(solution)
                value = self.original.verify(solution)
            except InvalidSolutionError as error:
                raise RefusedLiftError(str(error)) from error
        return solution, self.objective.sign * float(value)

    def set_incumbent(self, solution: Solution | None) -> None:
        self.incumbent, self.incumbent_point = solution, None
        if solution is not None:
            keys, values = self.model.encode(solution)
            self.incumbent_point = np.asarray(keys, np.int64), np.asarray(values, np.float64)

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound and (bound == math.inf or not self.seeks_any_solution):
            visible = self.objective.rounded(bound) > self.objective.rounded(self.bound)
            self.bound = bound
            if visible:
                self._record("bound")

    def reported_bound(self) -> float:
        if self.bound > self.cutoff:
            return self.value
        return min(self.objective.rounded(self.bound), self.value)

    def gap(self) -> float | None:
        return relative_gap(self.value, self.reported_bound())

    def reduce(self, reduction: Reduction) -> None:
        """Go on with a smaller model."""
        if reduction.model.sense != self.model.sense:
            raise ComponentError(f"{self.ledger.running} changed the sense of the objective")
        known, project = self.known, reduction.project
        self.model = reduction.model
        self._lifts.append(reduction.lift)
        self.derived_values.clear()
        self.set_incumbent(project(self.incumbent) if project and self.incumbent_point else None)
        self._known = None
        if known and project is None:
            self.warn(f"debug mode cannot follow the known solution past {self.ledger.running}")
        elif known and project:
            if (solution := project(known.solution)) is None:
                raise known.lost(self.ledger.running, "the reduced model has no equal of it")
            self.follow(solution)

    def _record(self, kind: str, **extra: object) -> None:
        if len(self.timeline) >= _TIMELINE_LENGTH:
            del self.timeline[1:-1:2]
        shown = self.objective.shown
        self.timeline.append(
            (self.budget.elapsed(), shown(self.value), shown(self.reported_bound()))
        )
        self._announce(kind, **extra)
        gap, limit = self.gap(), self.pipeline.limits.gap
        if limit and gap is not None and gap <= limit:
            self.budget.stop("gap_reached")

    def _announce(self, kind: str, **extra: object) -> None:
        self.ledger.emit(
            kind,
            seconds=self.budget.elapsed(),
            objective=self.objective.shown(self.value),
            bound=self.objective.shown(self.reported_bound()),
            gap=self.gap(),
            nodes=self.nodes,
            open_nodes=self.open_nodes,
            **extra,
        )


def _copy(solution: Solution) -> Solution:
    """A heuristic may go on working on the array that it has submitted."""
    return solution.copy() if hasattr(solution, "copy") else solution
