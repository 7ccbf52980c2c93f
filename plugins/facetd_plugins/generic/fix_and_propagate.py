"""Fix and propagate: a depth-first search for a first solution that solves no LP on the way.

Variables take their rounded LP values, those far from their lower bounds first. Propagation
finds what each choice implies, and a contradiction takes the latest choice back.
"""

from typing import NamedTuple

import numpy as np
from pydantic import PositiveInt

from facetd.api import Bounds, Context, Floats, Heuristic, Keys, Point, kernel
from facetd_plugins.generic.backoff import Backoff
from facetd_plugins.generic.inequalities import Inequalities, inequalities
from facetd_plugins.generic.propagation import propagate
from facetd_plugins.generic.submitting import submit_rounded

_MOST_WORK = 50_000_000
"""In entries of the matrix, for one attempt."""


class _Schedule(Backoff):
    growth, wait = 1.2, 3


class _Path(NamedTuple):
    """The choice at each depth of the search."""

    places: Keys
    """In the order of the variables."""
    variables: Keys
    values: Floats
    alternatives: Floats
    """The second values. A choice that is at its second has none left."""


class FixAndPropagate(Heuristic):
    """Looks for a first solution near LP solutions, less often the longer it fails."""

    name = "fix_and_propagate"

    passes: PositiveInt = 100
    """How often one attempt may read the whole matrix."""

    def exploit(self, point: Point, context: Context) -> None:
        if not context.derived(_Schedule).is_due(context):
            return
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
    size = len(order)
    path = _Path(np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size), np.empty(size))
    depth, place = 0, 0
    while place < size:
        j = order[place]
        if lower[j] == upper[j]:
            place += 1
            continue
        value = min(max(np.rint(values[j]), lower[j]), upper[j])
        rises = value == lower[j] or (values[j] > value and value < upper[j])
        path.places[depth], path.variables[depth], path.values[depth] = place, j, value
        path.alternatives[depth] = value + 1 if rises else value - 1
        lower[j] = upper[j] = value
        depth += 1
        spent = propagate(system, lower, upper, path.variables[depth - 1 : depth])
        while spent < 0:
            while depth > 0 and path.values[depth - 1] == path.alternatives[depth - 1]:
                depth -= 1
            work -= len(system.rows.values) + len(lower)
            if depth == 0 or work < 0:
                return False
            path.values[depth - 1], place = path.alternatives[depth - 1], path.places[depth - 1]
            # Propagation keeps no trail, so the path is laid again from the first bounds.
            for k in range(len(lower)):
                lower[k], upper[k] = first_lower[k], first_upper[k]
            for level in range(depth):
                lower[path.variables[level]] = upper[path.variables[level]] = path.values[level]
            spent = propagate(system, lower, upper, path.variables[:depth])
        work -= spent + len(system.limits) // 16  # Each call also clears a flag for each row.
        if work < 0:
            return False
    return True
