"""BRANCH: ask the brancher, check its answer, and fall back on a variable."""

import numpy as np

from facetd.api import Brancher, Branching, Decision, Point
from facetd.engine.catalogue import Catalogue
from facetd.engine.recording.recorder import doubting
from facetd.engine.run import Run

_TOLERANCE = 1e-7
_PROPOSALS_FOR_PROOF = 4


def choose_branching(run: Run, catalogue: Catalogue, point: Point | None) -> Branching | None:
    """None if every integer variable has only one value left."""
    if point is None or not point.fractional().any():
        return _on_any_variable(catalogue, point)
    if (brancher := run.pipeline.brancher) is not None:
        culprit = f"brancher '{brancher.name}'"
        with run.ledger.calling("brancher", brancher.name) as entry:
            branching = _proposal(run, brancher, point)
            progresses = branching is not None and _excludes_everywhere(branching, point)
        if branching is not None and progresses:
            if known := run.known:
                known.check_children(branching.children, culprit)
            entry.found += 1
            entry.used += 1
            return branching
        if branching is not None:
            run.warn(f"{culprit} gave a child that keeps the LP point; a variable is used instead")
    distances = np.abs(point.values - np.rint(point.values)) * point.fractional()
    best = int(distances.argmax())
    return Branching.on_variable(point.keys[best], point.values[best])


def _proposal(run: Run, brancher: Brancher, point: Point) -> Branching | None:
    if (proof := run.proof) is None:
        return next(iter(brancher.propose(point, run, 1)), None)
    with doubting(proof, source := run.ledger.running):
        proposals = brancher.propose(point, run, _PROPOSALS_FOR_PROOF)
        return next((each for each in proposals if proof.admits(each, source)), None)
    return None


def _excludes_everywhere(branching: Branching, point: Point) -> bool:
    if len(branching.children) < 2:
        raise ValueError("a branching needs at least two children")
    return branching.variable is not None or all(
        excludes(child, point) for child in branching.children
    )


def excludes(child: Decision, point: Point) -> bool:
    if child.bounds is not None:
        values = point.values_of(child.bounds.keys)
        lower, upper = child.bounds.lower - _TOLERANCE, child.bounds.upper + _TOLERANCE
        if ((values < lower) | (values > upper)).any():
            return True
    for form, least, most in child.rows:
        side = form.violation(point.model, point.keys, point.values) + form.rhs
        if not least - _TOLERANCE <= side <= most + _TOLERANCE:
            return True
    return False


def _on_any_variable(catalogue: Catalogue, point: Point | None) -> Branching | None:
    """For a node that rounding errors keep open although its point is integral, or unknown."""
    free = np.flatnonzero(catalogue.integer & (catalogue.lower < catalogue.upper))
    if not len(free):
        return None
    values = np.zeros(len(free)) if point is None else point.values_of(catalogue.keys[free])
    best = int(np.argmax(np.abs(values - np.rint(values)) + 1e-12 * (values != 0)))
    lower, upper = catalogue.lower[free[best]], catalogue.upper[free[best]]
    split = min(max(np.floor(values[best]), lower), upper - 1) + 0.5
    return Branching(Branching.on_variable(catalogue.keys[free[best]], split).children)
