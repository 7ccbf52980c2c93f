"""From a heuristic's integral point to the incumbent."""

import numpy as np

from facetd.api import Context, InvalidSolutionError, Point


def submit_rounded(point: Point, context: Context) -> bool:
    """Offer an integral point, if it is a solution. Whether it has become the incumbent."""
    model = context.model
    values = np.where(model.variables(point.keys).integer, np.rint(point.values), point.values)
    exact = Point(model, point.keys[values != 0], values[values != 0], point.objective)
    if next(iter(model.enforce(exact)), None) is not None:
        return False
    try:
        solution = model.decode(exact.keys, exact.values)
        model.verify(solution)
    except InvalidSolutionError:  # Rounding within the LP's tolerance has broken a row.
        return False
    return context.submit(solution)
