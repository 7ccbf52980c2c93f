"""A program with indicators, special ordered sets or semi-continuous variables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from facetd.api import Floats
from facetd_plugins.generic.formats.program import Logic
from facetd_plugins.mip.linearisation import Linearisation
from facetd_plugins.mip.model import ROUNDING, MipModel


class LogicalModel(MipModel):
    """The search sees linear rows over added switches, which no result shows.

    A row with a large coefficient has a wide tolerance. So a solution must also meet the bounds
    and rows that its switches turn on, as they are stated.
    """

    def __init__(self, relaxed: MipModel, logic: Logic) -> None:
        self._indicators, self._linearisation = logic.indicators, Linearisation(relaxed, logic)
        super().__init__(self._linearisation.program)
        self._stated = len(relaxed.keys())
        self.largest_m = self._linearisation.largest_m
        """The largest coefficient of a switch."""

    def bounds_at(self, solution: Floats) -> tuple[Floats, Floats]:
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        for gates in self._linearisation.gates:
            is_on = solution[gates.first] + solution[gates.last] > 0.5
            np.maximum.at(lower, gates.columns, np.where(is_on, gates.lower, 0.0))
            np.minimum.at(upper, gates.columns, np.where(is_on, gates.upper, 0.0))
        integer = self.program.integer
        return np.where(integer, np.ceil(lower - ROUNDING), lower), np.where(
            integer, np.floor(upper + ROUNDING), upper
        )

    def limits_at(self, solution: Floats) -> tuple[Floats, Floats]:
        lower, upper = self.program.row_lower.copy(), self.program.row_upper.copy()
        indicators = self._indicators
        holds = np.rint(solution[indicators.columns]) == indicators.values
        lower[indicators.rows[holds]] = indicators.lower[holds]
        upper[indicators.rows[holds]] = indicators.upper[holds]
        return lower, upper

    def interpret(self, description: Mapping[str, Any]) -> Floats:
        solution = super().interpret(description)
        self._linearisation.set_switches(solution)
        return solution
