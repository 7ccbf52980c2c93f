"""Fix and propagate: a depth-first search for a first solution that solves no LP on the way.

Variables take their rounded LP values, those far from their lower bounds first. Propagation
finds what each choice implies, and a contradiction takes the latest choice back.
"""

from dataclasses import dataclass

import numpy as np
from pydantic import PositiveInt

from facetd.api import Bounds, Context, Floats, Heuristic, Keys, Model, Point, kernel
from facetd_plugins.generic.diving import submit_rounded
from facetd_plugins.generic.inequalities import Inequalities, inequalities
from facetd_plugins.generic.propagation import propagate

_MOST_WORK = 50_000_000


@dataclass
class _Attempts:
    model: Model
    points: int = 0
    due: int = 1


class FixAndPropagate(Heuristic):
    """Looks for a first solution near LP solutions, less often the longer it fails."""

    name = "fix_and_propagate"

    passes: PositiveInt = 100
    """How often one attempt may read the whole matrix."""

    def exploit(self, point: Point, context: Context) -> None:
        attempts = context.derived(_Attempts)
        attempts.points += 1
        if context.cutoff < np.inf or attempts.points < attempts.due:
            return
        attempts.due = int(1.2 * attempts.points) + 3
        if (system := context.derived(inequalities)) is None:
            return
        lower, upper = system.box(context.lp.global_domain())
        values = point.values_of(system.keys)
        raised = np.minimum(values - lower, 1.0) + 0.1 * context.rng.random(len(values))
        order = np.argsort(-raised, kind="stable")
        work = min(self.passes * len(system.rows.values), _MOST_WORK)
        if not _search(system, lower, upper, values, order[system.integer[order]], work):
            return
        keys, whole = system.keys[system.integer], lower[system.integer]
        if system.integer.all():
            submit_rounded(Point(context.model, keys, whole), context)
        elif solution := context.scratch_lp(context.model).solve(Bounds(keys, whole, whole)):
            submit_rounded(solution.point, context)


@kernel
def _search(
    system: Inequalities, lower: Floats, upper: Floats, values: Floats, order: Keys, work: int
) -> bool:
    """Whether it has fixed all of `order`, in place. Each variable tries at most two values."""
    first_lower, first_upper = lower.copy(), upper.copy()
    places, chosen = np.empty(len(order), np.int64), np.empty(len(order), np.int64)
    taken, spare = np.empty(len(order)), np.empty(len(order))
    depth, place = 0, 0
    while place < len(order):
        j = order[place]
        if lower[j] == upper[j]:
            place += 1
            continue
        value = min(max(np.rint(values[j]), lower[j]), upper[j])
        rises = value == lower[j] or (values[j] > value and value < upper[j])
        places[depth], chosen[depth], taken[depth] = place, j, value
        spare[depth] = value + 1 if rises else value - 1
        lower[j] = upper[j] = value
        depth += 1
        spent = propagate(system, lower, upper, chosen[depth - 1 : depth])
        while spent < 0:
            while depth > 0 and taken[depth - 1] == spare[depth - 1]:
                depth -= 1
            work -= len(system.rows.values) + len(lower)
            if depth == 0 or work < 0:
                return False
            taken[depth - 1], place = spare[depth - 1], places[depth - 1]
            for k in range(len(lower)):
                lower[k], upper[k] = first_lower[k], first_upper[k]
            for level in range(depth):
                lower[chosen[level]] = upper[chosen[level]] = taken[level]
            spent = propagate(system, lower, upper, chosen[:depth])
        work -= spent + len(system.limits) // 16
        if work < 0:
            return False
    return True
