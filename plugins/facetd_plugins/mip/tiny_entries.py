"""Coefficients that an LP takes for zero, which is safe only while their variables stay small."""

import numpy as np

from facetd.api import InputError
from facetd_plugins.generic.formats.program import NEGLIGIBLE_ENTRY
from facetd_plugins.mip.implied_bounds import complete_by_lp, propagated_bounds
from facetd_plugins.mip.model import MipModel

_ROW_TOLERANCE = 1e-6


def refuse_tiny_entries_that_count(model: MipModel) -> None:
    """Refuse a tiny coefficient if neither a cost, a bound nor a row holds its variable back."""
    program = model.program
    sizes = np.abs(program.columns.values)
    if not len(entries := np.flatnonzero(sizes <= NEGLIGIBLE_ENTRY)):
        return
    largest = np.zeros(len(program.costs))
    np.maximum.at(
        largest, program.columns.starts.searchsorted(entries, "right") - 1, sizes[entries]
    )
    costs = program.costs if program.sense == "min" else -program.costs
    for sign, bounds in zip((-1, 1), propagated_bounds(model), strict=True):
        may_grow = (largest > 0) & (sign * costs <= 0)
        complete_by_lp(model, bounds, may_grow, sign)
        columns = np.flatnonzero(may_grow)
        for column in columns[sign * bounds[columns] * largest[columns] > _ROW_TOLERANCE][:1]:
            raise InputError(
                f"{program.column_names[column]} has a coefficient of {largest[column]:g}, which "
                "is too small to compute with, and may grow large enough for it to count",
                "If it is rounding noise, remove it. Otherwise bound the variable, or give it a "
                "larger unit.",
            )
