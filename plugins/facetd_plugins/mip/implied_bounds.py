"""Bounds that every solution of a program keeps, whether they are stated or follow from rows."""

import numpy as np

from facetd.api import Bools, Floats, InfeasibleError
from facetd_plugins.generic.inequalities import inequalities
from facetd_plugins.generic.matrices import to_scipy
from facetd_plugins.generic.propagation import propagate
from facetd_plugins.mip.model import MipModel

_MOST_LPS = 200
_LP_SECONDS = 2.0


def propagated_bounds(model: MipModel) -> tuple[Floats, Floats]:
    """What the rows imply one at a time. Those that are not stated are rounded outwards."""
    program, system = model.program, inequalities(model)
    assert system is not None
    lower, upper = program.lower.copy(), program.upper.copy()
    if propagate(system, lower, upper, system.keys) < 0:
        raise InfeasibleError("the bounds that the rows imply contradict each other")
    return np.maximum(np.floor(lower), program.lower), np.minimum(np.ceil(upper), program.upper)


def complete_by_lp(model: MipModel, bounds: Floats, wanted: Bools, sign: int) -> None:
    """Replace the wanted infinite `bounds`, upper ones for the `sign` 1, by what all rows imply.

    It stops at the first that stays infinite. An LP's value is doubled, which is far more than
    its error.
    """
    if not len(columns := np.flatnonzero(wanted & np.isinf(bounds))):
        return
    from scipy import optimize

    program = model.program
    rows = to_scipy(program.columns, len(program.row_lower)).T, *model.row_bounds()
    for column in columns[:_MOST_LPS]:
        costs = np.where(model.keys() == column, -sign, 0.0)
        found = optimize.milp(
            costs,
            constraints=rows,
            bounds=(program.lower, program.upper),
            options={"time_limit": _LP_SECONDS},
        )
        if not found.success:
            return
        bounds[column] = sign * np.ceil(2 * abs(found.fun) + 1)
