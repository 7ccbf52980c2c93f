"""Keeps a run to what the checker accepts, and logs it."""

import contextlib
import dataclasses
import functools
import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from facetd.api import (
    Bounds,
    Branching,
    Cut,
    Decision,
    Duals,
    Event,
    Floats,
    InfeasibleError,
    InputError,
    LocalRow,
    Model,
    ProofError,
)
from facetd.engine.attachments.proof.log import Division, DualStep, ProofLog
from facetd.engine.pipeline import Pipeline
from facetd.engine.search.run import Run, new_run
from facetd.engine.search.search import Search
from facetd.engine.state.audit import Gate, Observer
from facetd.engine.state.objective import Objective
from facetd.proof.checks import Checks, Judge
from facetd.proof.claims import MOST_TOLERANCE

_GUARD_BITS = 22
"""The grid of duals is finer by so many bits than the least change that matters."""


def new_search(
    model: Model,
    pipeline: Pipeline,
    seed: int,
    *,
    on_event: Callable[[Event], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    objective: Objective | None = None,
) -> Search:
    """A search, with a recorder attached if the pipeline asks for a proof."""
    start = functools.partial(new_run, model, seed=seed, on_event=on_event, cancelled=cancelled)
    if pipeline.proof is None:
        return Search(start(pipeline, objective=objective))
    recorder = Recorder(pipeline.proof, model)
    objective = objective or recorder.objective(pipeline.loop.tolerance)
    run = start(recorder.provable(pipeline), objective=objective, gate=recorder)
    run.observers.append(recorder)
    return Search(run, strategy=dataclasses.replace(pipeline, proof=None))


def proof_log_of(run: Run) -> ProofLog | None:
    """The log that a proof run keeps, or None for any other run."""
    return run.gate.log if isinstance(run.gate, Recorder) else None


class Recorder(Gate, Observer):
    """Raises `InputError` for an instance that proofs do not cover."""

    proposals = 4
    trusts_model = False

    def __init__(self, checks: Checks, model: Model) -> None:
        self._model, self._judge = model, Judge(checks, model)
        self.log = ProofLog()
        self._verdicts: dict[Cut, bool] = {}
        self._path = ""
        """Of the current node."""

    @contextlib.contextmanager
    def claims_of(self, source: str) -> Iterator[None]:
        """A component's word that there is no solution counts for nothing."""
        try:
            yield
        except InfeasibleError:
            self.log.left_out.add(f"the claims of infeasibility of {source}")

    def provable(self, pipeline: Pipeline) -> Pipeline:
        self.log.left_out.update(f"reducer '{reducer.name}'" for reducer in pipeline.reducers)
        tiers = []
        for tier in pipeline.separators:
            pairs = [(separator, separator.provable()) for separator in tier]
            self.log.left_out.update(f"separator '{old.name}'" for old, new in pairs if new is None)
            tiers.append(tuple(new for _, new in pairs if new is not None))
        return dataclasses.replace(pipeline, reducers=(), separators=tuple(filter(None, tiers)))

    def objective(self, tolerance: float) -> Objective:
        grain = float(self._judge.instance.granularity)
        tolerance = 0.0 if grain else min(tolerance, MOST_TOLERANCE)
        objective = Objective.of(self._model, tolerance)
        return dataclasses.replace(objective, granularity=grain, tolerance=tolerance)

    def evident_bound(self, model: Model) -> float:
        if type(model).quick_bound is not Model.quick_bound:
            self.log.left_out.add("the model's quick bound")
        bound = self._judge.instance.evident_bound()
        return -math.inf if bound is None else self._minimised(bound)

    def certified_bound(self, model: Model, certificate: Any, source: str) -> float:
        """The bound of a combinatorial dual solution, as far as the checker will confirm it."""
        instance = self._judge.instance
        if (given := instance.dual_arrays(certificate)) is None:
            self.log.left_out.add(f"the dual solution of {source}")
            return -math.inf
        arrays = {name: np.array(array).ravel() for name, array in given.items()}
        # The model is quicker, but its rounding errors, however slight, could go either way.
        is_exact = instance.granularity == model.granularity != 0
        if is_exact and not getattr(instance, "limits_its_work", False):
            bound = self._minimised(model.dual_bound(certificate))
        else:
            bound = self._minimised(instance.dual_bound(arrays))
        if self.log.dual_solution is None or bound > self.log.dual_solution[0]:
            self.log.dual_solution = bound, arrays
        return bound

    def _minimised(self, bound: Fraction | float) -> float:
        exact = self._judge.sign * bound
        return float(exact) if float(exact) <= exact else math.nextafter(exact, -math.inf)

    def admitted_duals(
        self, duals: Floats, reach: Callable[[], float], objective: Objective, is_ray: bool
    ) -> Floats:
        """Duals with few bits, so that the checker can stay within int64."""
        matters = objective.granularity or objective.tolerance * objective.unit
        if not (matters := 2.0**-20 if is_ray else matters):
            return duals
        bits = _GUARD_BITS + math.frexp(reach())[1] - math.frexp(matters)[1]
        with np.errstate(over="ignore"):
            rounded = np.ldexp(np.rint(np.ldexp(duals, bits)), -bits)
        return np.where(np.isfinite(rounded), rounded, duals) + 0.0

    def node_entered(self, path: str, changes: Sequence[Bounds], rows: Sequence[LocalRow]) -> None:
        self._path = path

    def bound_found(self, duals: Duals, bound: float) -> None:
        self.log.at(self._path).offer(DualStep(duals, bound))

    def root_prices_taken(self) -> None:
        self.log.anchor = self._path

    def prices_used(self, duals: Duals, bound: float, *, of_root: bool) -> None:
        steps = self.log.at(self.log.anchor if of_root else self._path).fixing
        if not steps or steps[-1].duals is not duals:
            steps.append(DualStep(duals, bound))

    def admitted_cuts(self, cuts: list[Cut], source: str) -> list[Cut]:
        kept = []
        for cut in cuts:
            if (check := self._judge.families.get(cut.family)) is None:
                self.log.left_out.add(f"the '{cut.family}' cuts of {source}")
            elif check.screens and not self._is_valid(cut):
                self.log.left_out.add(f"some '{cut.family}' cuts of {source}")
            else:
                kept.append(cut)
        return kept

    def require_cuts(self, cuts: list[Cut]) -> None:
        """The model's own constraints cannot be left out."""
        if unchecked := {cut.family for cut in cuts} - self._judge.families.keys():
            cause = f"no plugin can check the model's '{min(unchecked)}' constraints"
            raise InputError(cause, "Solve without a proof.")

    def _is_valid(self, cut: Cut) -> bool:
        if cut not in self._verdicts:
            try:
                self._judge.validate(cut.family, cut.data, cut.rhs)
                self._verdicts[cut] = True
            except ProofError:
                self._verdicts[cut] = False
        return self._verdicts[cut]

    def admit_branching(self, branching: Branching, source: str) -> bool:
        if self._division(branching) is None:
            self.log.left_out.add(f"some branchings of {source}")
            return False
        return True

    def child_paths(self, path: str, branching: Branching) -> list[str]:
        """Record the branching, and give the children their paths."""
        found = self._division(branching)
        assert found is not None, "only admitted branchings are carried out"
        self.log.at(path).division, letters = found
        return [path + letter for letter in letters]

    def _division(self, branching: Branching) -> tuple[Division, str] | None:
        """The branching as a proof states it, and the order that its children have there."""
        children = branching.children
        for letters, pair in ("01", children), ("10", children[::-1]):
            division = _as_division(*pair) if len(pair) == 2 else None
            if division is not None and self._covers(division):
                return division, letters
        return None

    def _covers(self, division: Division) -> bool:
        if division.zeros is not None:
            return self._judge.conflict(*division.zeros)
        if (form := division.form) is None:
            return True
        return (
            form.family in self._judge.families
            and self._is_valid(form)
            and self._judge.check_of(form.family).has_gap(
                form.data, division.at_most, division.at_least
            )
        )


def _as_division(low: Decision, high: Decision) -> Division | None:
    if low.bounds is None and high.bounds is None and len(low.rows) == len(high.rows) == 1:
        (form, floor, at_most), (other, at_least, ceiling) = low.rows[0], high.rows[0]
        finite = math.isfinite(at_most) and math.isfinite(at_least)
        if form == other and finite and (floor, ceiling) == (-math.inf, math.inf):
            return Division(form=form, at_most=float(at_most), at_least=float(at_least))
    if low.rows or high.rows or low.bounds is None or high.bounds is None:
        return None
    down, up = low.bounds, high.bounds
    if len(down.keys) == 1 and down.keys.tolist() == up.keys.tolist():
        limits = down.lower[0], float(down.upper[0]) + 1, up.upper[0]
        if limits == (-math.inf, up.lower[0], math.inf) and limits[1].is_integer():
            return Division(key=int(down.keys[0]), at_most=float(down.upper[0]))
    if all((side.upper == 0).all() and (side.lower <= 0).all() for side in (down, up)):
        return Division(zeros=(np.unique(down.keys), np.unique(up.keys)))
    return None
