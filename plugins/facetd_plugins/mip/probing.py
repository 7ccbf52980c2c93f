"""Probing (Savelsbergh, 1994): try both values of a binary variable, and keep what both imply."""

import numpy as np

from facetd.api import Floats, kernel
from facetd_plugins.generic.inequalities import Inequalities
from facetd_plugins.generic.propagation import propagate

_PATIENCE = 1000
"""Give up after so many variables in a row that have taught nothing."""


@kernel
def probe(system: Inequalities, lower: Floats, upper: Floats, budget: int) -> bool:
    """Tighten in place, reading about `budget` entries. False if there is no solution."""
    changed, idle = np.empty(1, np.int64), 0
    for j in range(len(lower)):
        if not system.integer[j] or upper[j] - lower[j] != 1:
            continue
        if budget < 0 or idle > _PATIENCE:
            break
        down_lower, down_upper = lower.copy(), upper.copy()
        up_lower, up_upper = lower.copy(), upper.copy()
        down_upper[j], up_lower[j], changed[0] = lower[j], upper[j], j
        down = propagate(system, down_lower, down_upper, changed)
        up = propagate(system, up_lower, up_upper, changed)
        if down < 0 and up < 0:
            return False
        if down < 0:
            down_lower, down_upper = up_lower, up_upper
        elif up < 0:
            up_lower, up_upper = down_lower, down_upper
        budget, idle = budget - down - up - len(lower), idle + 1
        for k in range(len(lower)):
            least, most = min(down_lower[k], up_lower[k]), max(down_upper[k], up_upper[k])
            if least > lower[k] or most < upper[k]:
                lower[k], upper[k], idle = least, most, 0
    return True
