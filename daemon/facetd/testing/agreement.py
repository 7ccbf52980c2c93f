"""Whether the methods of a model describe the same set of solutions."""

import json
import math
from itertools import islice

import numpy as np

from facetd.api import Cut, Duals, Floats, InfeasibleError, Model, Solution, find_keys
from facetd.testing.enumeration import TOLERANCE, Space
from facetd.testing.errors import CheckError

_SAMPLE = 40
_SCREENINGS = 6


def check_agreement(space: Space, rng: np.random.Generator) -> int:
    """The number of solutions that were looked at: the best ones, and some at random."""
    sample = rng.random(len(space.points)) * len(space.points) < _SAMPLE
    best = list(islice(space.among(space.everything()), _SAMPLE // 4))
    chosen = sorted({*best, *space.among(sample)})
    for index in chosen:
        _check_solution(space, index)
    # The points just ahead of the optimum are those that `enforce` must refuse.
    sample[: best[0] if best else _SAMPLE][-_SAMPLE:] = True
    cuts = [cut for values in space.points[sample] for cut in _check_refusal(space, values)]
    for index in best[:3]:
        _check_neighbours(space, space.points[index])
    _check_shortcuts(space)
    if space.model.keys() is None:
        for turn in range(_SCREENINGS):
            _check_screen(space, cuts[: 3 * (turn % 2)], rng)
    return len(chosen)


def _check_solution(space: Space, index: int) -> None:
    model, values, solution = space.model, space.points[index], space.solution(index)
    if not _encodes_to(space, solution, values):
        raise CheckError(
            f"`decode` takes {space.shown(values)} to {solution!r}, "
            f"which `encode` takes to {model.encode(solution)}"
        )
    value = model.verify(solution)
    if not math.isclose(space.sign * value, space.values[index], abs_tol=TOLERANCE):
        raise CheckError(f"`verify` gives {value:g} where the costs give {space.named(index)}")
    if (step := model.granularity) and abs(math.remainder(value - model.offset, step)) > TOLERANCE:
        raise CheckError(f"{space.named(index)} does not fit the granularity {step:g}")
    description = json.loads(json.dumps(model.describe(solution)))
    can_read = type(model).interpret is not Model.interpret
    if can_read and not _encodes_to(space, model.interpret(description), values):
        raise CheckError(f"`interpret` does not give back {space.named(index)}")


def _encodes_to(space: Space, solution: Solution, values: Floats) -> bool:
    return all(map(np.array_equal, space.model.encode(solution), space.sparse(values)))


def _hidden_solution(space: Space, values: Floats) -> str | None:
    """The solution at a point that the formulation refuses, if `verify` says that it is one."""
    try:
        solution = space.model.decode(*space.sparse(values))
        space.model.verify(solution)
    except Exception:  # `decode` owes nothing to such a point.
        return None
    if not _encodes_to(space, solution, values):
        return None
    return f"the solution {space.model.describe(solution)}, which `verify` accepts"


def _check_refusal(space: Space, values: Floats) -> list[Cut]:
    cuts = space.enforced(values)[:3]
    if cuts and (hidden := _hidden_solution(space, values)):
        raise CheckError(f"`enforce` gave {cuts[0]!r} against {hidden}")
    for cut in cuts[:1]:
        space.check_family(cut)
        for index in np.flatnonzero(space.violating(cut))[:3]:
            if hidden := _hidden_solution(space, space.points[index]):
                raise CheckError(f"`enforce` gave {cut!r}, which cuts off {hidden}")
    return cuts


def _check_neighbours(space: Space, values: Floats) -> None:
    """Base rows that are too tight show one step away from a good solution."""
    steps = np.eye(len(values))
    lower, upper = space.model.row_bounds()
    for moved in values + np.vstack([steps, -steps]):
        sums = moved @ space.columns
        broken = np.flatnonzero((sums < lower - TOLERANCE) | (sums > upper + TOLERANCE))
        bounded = ((moved >= space.variables.lower) & (moved <= space.variables.upper)).all()
        if len(broken) and bounded and (hidden := _hidden_solution(space, moved)):
            raise CheckError(f"base row {broken[0]} cuts off {hidden}")


def _check_shortcuts(space: Space) -> None:
    model = space.model
    if (best := space.best(space.everything())) is None:
        return
    limit = space.values[best] + TOLERANCE
    try:
        evident = model.evident_solution()
    except InfeasibleError as error:
        raise CheckError(f"`evident_solution` overlooks {space.named(best)}: {error}") from error
    if evident is not None and space.sign * model.verify(evident) > limit:
        raise CheckError(f"`evident_solution` is worse than {space.named(best)}")
    if (bound := model.quick_bound()) is not None and space.sign * bound > limit:
        raise CheckError(f"`quick_bound` gives {bound:g}, beyond {space.named(best)}")


def _check_screen(space: Space, cuts: list[Cut], rng: np.random.Generator) -> None:
    costs = space.variables.costs
    scale, factor = float(np.abs(costs).mean()) + 1, rng.choice([space.sign, space.sign, 0.0])
    rows = scale * rng.standard_normal(len(space.columns.T))
    weights = scale * rng.standard_normal(len(cuts))
    reduced = factor * costs - space.columns @ rows
    for cut, weight in zip(cuts, weights, strict=True):
        reduced -= weight * space.coefficients(cut)
    threshold = float(rng.choice([0, scale]))
    batches = space.model.screen(Duals(float(factor), rows, cuts, weights), threshold)
    given = np.sort(np.concatenate([np.empty(0, np.int64), *batches]))
    if (repeated := given[1:][given[1:] == given[:-1]]).size:
        raise CheckError(f"`screen` gives the key {repeated[0]} twice")
    if (missed := (reduced < threshold - TOLERANCE) & ~find_keys(given, space.keys)[1]).any():
        raise CheckError(
            f"`screen` misses the key {space.keys[missed][0]}, whose reduced cost "
            f"{reduced[missed][0]:g} is below {threshold:g}, with the cuts {cuts}"
        )
