"""The stages of a search: reduce → heuristic → root LP → separator hierarchy → branching."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

from facetd.api import (
    Cut,
    Domain,
    InfeasibleError,
    LinearProgram,
    Model,
    Point,
    RootPlan,
    Sketch,
    Solution,
)
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.outcome import ComponentError
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.search import assembly, root
from facetd.engine.search.assembly import BranchAndCut
from facetd.engine.search.context import RunContext
from facetd.engine.search.reduction import Reductions
from facetd.engine.search.run import Run, new_run
from facetd.engine.state.errors import StoppedError, UnboundedLpError
from facetd.engine.state.objective import Objective
from facetd.engine.tree.node import SearchNode


class Search:
    """Takes a run from its model to its end.

    `strategy` is the pipeline of searches within this one. They need no proof, so it may have
    components that the run's own has had to leave out.
    """

    def __init__(self, run: Run, strategy: Pipeline | None = None) -> None:
        self.run = run
        self.context = RunContext(run, self, assembly.new_scratch_lps(run))
        self.reductions = Reductions(run, self.context)
        self.branch_and_cut: BranchAndCut | None = None
        """The current tree with its LP, from the root's first LP until a restart."""
        self.certificate: Any = None
        """The dual solution of a combinatorial root method, if it is one of the original model."""
        self.on_new_tree: Callable[[BranchAndCut], None] | None = None
        self.ask_person: Callable[[Point, Sketch, float], list[Cut]] | None = None
        self._strategy = strategy or run.pipeline
        self._is_heuristic = False

    def finish(self) -> str | None:
        """Search until the end or a limit. Returns a component's reason for infeasibility."""
        run = self.run
        try:
            self._run_stages()
        except StoppedError:
            pass
        except MemoryError:
            run.budget.stop("memory_limit")
            run.safe_points.save = None  # It can strike while a node is in no list, and lose it.
        except InfeasibleError as error:
            for observer in run.observers:
                observer.search_closed(str(error))
            run.bound.raise_to(math.inf)
            return str(error)
        return None

    def plant(self, restricted: RestrictedLp, *, is_whole: bool = True) -> BranchAndCut:
        """Begin a tree, with no nodes yet, over this LP."""
        self.branch_and_cut = planted = assembly.new_branch_and_cut(
            self.run, self.context, restricted, self._restart, is_whole=is_whole
        )
        if self.on_new_tree is not None:
            self.on_new_tree(planted)
        return planted

    def _run_stages(self) -> None:
        """A resumed search has its tree already. A restart comes back to the top."""
        is_over = self.branch_and_cut is not None and self._search_tree(self.branch_and_cut)
        while not is_over:
            is_over = self._search_from_the_top()

    def _search_from_the_top(self) -> bool:
        """Returns True if the search is over, and False if it must start again."""
        run = self.run
        if root.settle_without_lp(run) or (
            self.reductions.reduce() and root.settle_without_lp(run)
        ):
            return True
        assembly.new_heuristics(run, self.context).start()
        run.safe_points.visit()
        if run.bound.is_closed:
            return True
        plan = root.plan_root(run, self.context)
        if plan.certificate is not None and not run.models.is_reduced:
            self.certificate = plan.certificate
        return run.bound.is_closed or self._search_tree(self._plant_root(plan))

    def _plant_root(self, plan: RootPlan) -> BranchAndCut:
        run = self.run
        run.safe_points.visit()
        planted = self.plant(root.first_lp(run, plan))
        planted.tree.add([SearchNode(bound=run.bound.value, estimate=run.bound.value)])
        return planted

    def _search_tree(self, planted: BranchAndCut) -> bool:
        try:
            return planted.tree.search()
        except UnboundedLpError:
            self._seek_any_solution(planted.pool.complete)
            return False
        finally:
            self.run.statistics.count("lp_iterations", planted.lp.solver.iterations)

    def _restart(self, domain: Domain) -> bool:
        if has_new_model := self.reductions.restart(domain):
            self._drop_tree()
        return has_new_model

    def _drop_tree(self) -> None:
        self.branch_and_cut = self.run.safe_points.exchange = None

    def _seek_any_solution(self, is_listed: bool) -> None:
        """An unbounded LP and a solution make a rational program unbounded (Meyer, 1974).

        Constraints that the LP lacks could still bound it.
        """
        run, model = self.run, self.run.models.current
        if not is_listed or type(model).enforce is not Model.enforce:
            raise ComponentError(f"the LP of model '{model.problem}' is unbounded")
        run.objective.is_dropped = True
        # Helpers and checkpoints know only the true objective.
        self._drop_tree()
        self.on_new_tree = run.safe_points.save = None
        if run.incumbent.value < math.inf:
            run.budget.stop("unbounded")
            raise StoppedError

    def current_lp(self) -> LinearProgram:
        if self.branch_and_cut is None:
            raise RuntimeError("there is no LP yet")
        return self.branch_and_cut.lp_view

    def ask(self, point: Point, sketch: Sketch, timeout: float) -> list[Cut]:
        if self.ask_person is not None:
            return self.ask_person(point, sketch, timeout)
        statistics = self.run.statistics
        statistics.warn(
            f"{statistics.running} was skipped where there was no page to ask on: "
            "only `facetd serve` has one, and neither its helpers nor a cluster can use it"
        )
        return []

    def search_within(self, model: Model, nodes: int) -> Solution | None:
        """A heuristic's search of a restricted model, which starts from this one's cutoff."""
        if self._is_heuristic:
            return None
        run = self.run
        pipeline = dataclasses.replace(
            self._strategy, limits=Limits(run.budget.remaining(), nodes=nodes)
        )
        inner = self._nested(model, pipeline, dataclasses.replace(run.objective, is_dropped=False))
        inner._is_heuristic = True
        inner.run.incumbent.set_value(run.incumbent.value)
        inner.finish()
        run.statistics.count("nested_nodes", inner.run.statistics.nodes)
        return inner.run.incumbent.original_solution

    def solve_part(self, model: Model) -> Solution | None:
        """A reducer's search of an independent part, to the end."""
        run, loop = self.run, self._strategy.loop
        limits = dataclasses.replace(run.pipeline.limits, time=run.budget.remaining())
        # The errors of the parts add to that of the whole, so they must be far smaller.
        loop = loop.model_copy(update={"tolerance": loop.tolerance / 100})
        inner = self._nested(model, dataclasses.replace(self._strategy, limits=limits, loop=loop))
        inner._is_heuristic = self._is_heuristic
        inner.finish()
        part = inner.run
        run.statistics.count(
            "nested_nodes", part.statistics.nodes + part.statistics.counters["nested_nodes"]
        )
        return part.incumbent.original_solution if part.bound.is_closed else None

    def _nested(
        self, model: Model, pipeline: Pipeline, objective: Objective | None = None
    ) -> "Search":
        seed, cancelled = int(self.run.rng.integers(2**62)), self.run.budget.poll
        return Search(new_run(model, pipeline, seed, cancelled=cancelled, objective=objective))
