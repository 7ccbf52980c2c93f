"""Stand-ins that pass the engine's calls to a component, and hold its answers to brute force."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, cast

import numpy as np

from facetd.api import (
    Bools,
    Bounds,
    Branching,
    Component,
    Context,
    Cut,
    Domain,
    InfeasibleError,
    InvalidSolutionError,
    Point,
    Reduction,
    Solution,
)
from facetd.engine.tree.branching import excludes
from facetd.engine.tree.lp_view import LpView
from facetd.testing.enumeration import TOLERANCE, Space
from facetd.testing.errors import CheckError

_PROPOSALS = 4
_LIFTED = 30


class Referee:
    """`findings` counts the answers that have been checked."""

    def __init__(self, component: Component) -> None:
        self.component: Any = component
        self.findings = 0

    def __getattr__(self, name: str) -> Any:
        return getattr(self.component, name)


class SeparatorReferee(Referee):
    def separate(self, point: Point, context: Context) -> list[Cut]:
        cuts = list(self.component.separate(point, context) or ())
        for cut in cuts:
            if not isinstance(cut, Cut):
                raise CheckError(f"it must give cuts, not {type(cut).__name__}")
            space = context.derived(Space)
            space.check_family(cut)
            lost = space.violating(cut)
            if self.component.uses_fixings:
                lost &= space.in_domain(context.lp.global_domain()) & _improving(context)
            if (index := space.best(lost)) is not None:
                excess = space.coefficients(cut) @ space.points[index] - cut.rhs
                raise CheckError(f"{space.named(index)} violates {cut!r} by {excess:g}")
            self.findings += cut.violation(point.model, point.keys, point.values) > TOLERANCE
        return cuts


class BrancherReferee(Referee):
    def propose(self, point: Point, context: Context, count: int) -> Sequence[Branching]:
        """It asks for several, as `strong` does of its candidates."""
        branchings = list(self.component.propose(point, context, max(count, _PROPOSALS)))
        for branching in branchings:
            space, lost = context.derived(Space), _in_node(context)
            for child in branching.children:
                lost &= ~space.within(child.bounds, child.rows)
                if not excludes(child, point):
                    raise CheckError(f"the child {child} keeps the LP point")
            if (index := space.best(lost)) is not None:
                raise CheckError(f"{space.named(index)} is in no child of {branching}")
        self.findings += len(branchings)
        return branchings[:count]


class HeuristicReferee(Referee):
    def start(self, context: Context) -> None:
        verifying = _Verifying(context, self)
        with _claims(context, None):
            verifying.offer(self.component.start(cast(Context, verifying)))

    def exploit(self, point: Point, context: Context) -> None:
        verifying = _Verifying(context, self)
        with _claims(context, _in_node(context)):
            verifying.offer(self.component.exploit(point, cast(Context, verifying)))


class _Verifying:
    """A context that fails where the engine would only warn of a refused solution."""

    def __init__(self, run: Context, referee: Referee) -> None:
        self._run, self._referee = run, referee

    def __getattr__(self, name: str) -> Any:
        return getattr(self._run, name)

    def offer(self, solution: Solution | None) -> None:
        if solution is not None:
            self.submit(solution)

    def submit(self, solution: Solution) -> bool:
        try:
            self._run.model.verify(solution)
        except InvalidSolutionError as error:
            raise CheckError(f"`verify` refuses {solution!r}: {error}") from error
        self._referee.findings += 1
        return self._run.submit(solution)


class ReducerReferee(Referee):
    def reduce(self, context: Context) -> Reduction | None:
        with _claims(context, None):
            reduction = self.component.reduce(context)
        return self._checked(reduction, context, context.derived(Space).everything())

    def restart(self, domain: Domain, context: Context) -> Reduction | None:
        inside = context.derived(Space).in_domain(domain)
        with _claims(context, inside):
            reduction = self.component.restart(domain, context)
        return self._checked(reduction, context, inside)

    def tighten(self, domain: Domain, context: Context) -> Bounds | None:
        space, inside = context.derived(Space), _in_node(context)
        with _claims(context, inside):
            bounds = self.component.tighten(domain, context)
        if bounds is not None and len(bounds.keys):
            kept = space.best_value(inside & space.within(bounds))
            _require_kept(context, inside, kept, f"{bounds} cut off")
            self.findings += 1
        return bounds

    def _checked(
        self, reduction: Reduction | None, run: Context, inside: Bools
    ) -> Reduction | None:
        if reduction is None:
            return None
        smaller = Space(reduction.model)
        for index in islice(smaller.among(smaller.everything()), _LIFTED):
            try:
                value = run.model.verify(reduction.lift(smaller.solution(index)))
            except InvalidSolutionError as error:
                raise CheckError(f"`lift` spoils {smaller.named(index)}: {error}") from error
            if smaller.sign * value > smaller.values[index] + TOLERANCE:
                raise CheckError(f"`lift` takes {smaller.named(index)} to the value {value:g}")
        kept = smaller.best_value(smaller.everything())
        _require_kept(run, inside, kept, "the reduced model has no equal of")
        self.findings += 1
        return reduction


@contextlib.contextmanager
def _claims(run: Context, inside: Bools | None) -> Iterator[None]:
    """Check an `InfeasibleError`, which speaks of these points, or with None of all."""
    try:
        yield
    except InfeasibleError as error:
        inside = run.derived(Space).everything() if inside is None else inside
        _require_kept(run, inside, math.inf, f"InfeasibleError({str(error)!r}) overlooks")
        raise


def _require_kept(run: Context, inside: Bools, kept: float, fault: str) -> None:
    """No point `inside` may beat both the incumbent and the best value that is `kept`."""
    space = run.derived(Space)
    lost = inside & _improving(run) & (space.values < kept - TOLERANCE)
    if (index := space.best(lost)) is not None:
        raise CheckError(f"{fault} {space.named(index)}")


def _improving(run: Context) -> Bools:
    return np.asarray(run.derived(Space).values <= run.cutoff)


def _in_node(run: Context) -> Bools:
    space, lp = run.derived(Space), run.lp
    assert isinstance(lp, LpView)
    return space.in_domain(lp.domain()) & space.within(None, lp.branching_rows())
