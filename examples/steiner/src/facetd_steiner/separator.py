"""A directed cut is violated if the LP point cannot carry a unit from the root to a terminal.

It costs one maximum flow for each terminal. Rounding the capacities can only hide a cut.
"""

from collections.abc import Iterator

import numpy as np

from facetd.api import Context, Cut, Point, Separator
from facetd_steiner.model import DirectedCut, reachable

_UNIT = 1_000_000
"""SciPy's flows are whole numbers."""


class DirectedCuts(Separator):
    """The minimum cuts nearest to the root and to each terminal."""

    name = "directed_cuts"
    problems = ("steiner-tree",)

    def separate(self, point: Point, context: Context) -> Iterator[Cut]:
        from scipy.sparse.csgraph import maximum_flow

        model = point.model
        capacities = model.graph(point.keys, np.ceil(point.values * _UNIT).astype(np.int32))
        for terminal in model.terminals[model.terminals != model.root]:
            if context.should_stop():
                return
            result = maximum_flow(capacities, model.root, terminal)
            if result.flow_value < 0.999 * _UNIT:
                residual = (capacities - result.flow) > 0
                yield DirectedCut(terminal, reachable(residual.T, terminal))
                yield DirectedCut(terminal, ~reachable(residual, model.root))
