"""Rules (1) to (5) of Jünger, Reinelt and Thienel for the choice of a branching variable.

The paper speaks of 0-1 variables; for other integers the rules use the fractional part. "Most
expensive" means the largest absolute objective coefficient.
"""

from abc import abstractmethod

import numpy as np

from facetd.api import Brancher, Branching, Context, Floats, Keys, Point


class VariableRule(Brancher):
    """Orders the fractional variables."""

    @abstractmethod
    def criteria(self, keys: Keys, fractions: Floats, context: Context) -> tuple[np.ndarray, ...]:
        """Sort keys, lowest first; each breaks the ties of the one before."""

    def propose(self, point: Point, context: Context, count: int) -> list[Branching]:
        keys, values = point.keys[point.fractional()], point.values[point.fractional()]
        order = np.lexsort(self.criteria(keys, values - np.floor(values), context)[::-1])
        return [Branching.on_variable(keys[i], values[i]) for i in order[:count]]


def _cheapness(keys: Keys, context: Context) -> Floats:
    return -np.abs(context.model.variables(keys).costs)


def _far_from_half(fractions: Floats) -> np.ndarray:
    below = fractions[fractions <= 0.5].max(initial=0.0)
    above = fractions[fractions >= 0.5].min(initial=1.0)
    return (fractions < 0.75 * below) | (fractions > above + 0.25 * (1 - above))


class CloseToHalf(VariableRule):
    """The most expensive of the variables in a band around one half (rule 1)."""

    name = "close_to_half"

    def criteria(self, keys: Keys, fractions: Floats, context: Context) -> tuple[np.ndarray, ...]:
        return _far_from_half(fractions), _cheapness(keys, context)


class MostFractional(VariableRule):
    """The variable closest to one half (rule 2)."""

    name = "most_fractional"

    def criteria(self, keys: Keys, fractions: Floats, context: Context) -> tuple[np.ndarray, ...]:
        return (np.abs(fractions - 0.5),)


class MostExpensive(VariableRule):
    """The most expensive fractional variable (rule 3)."""

    name = "most_expensive"

    def criteria(self, keys: Keys, fractions: Floats, context: Context) -> tuple[np.ndarray, ...]:
        return (_cheapness(keys, context),)


class InIncumbent(VariableRule):
    """The most expensive fractional variable that the incumbent uses, or else rule 1 (rule 4)."""

    name = "in_incumbent"

    def criteria(self, keys: Keys, fractions: Floats, context: Context) -> tuple[np.ndarray, ...]:
        unused = np.ones(len(keys), np.bool_)
        if context.incumbent is not None:
            unused = ~np.isin(keys, context.model.encode(context.incumbent)[0])
        return unused, unused & _far_from_half(fractions), _cheapness(keys, context)


class CloseToOne(VariableRule):
    """The variable closest to one, leaving out those above 0.999 (rule 5)."""

    name = "close_to_one"

    def criteria(self, keys: Keys, fractions: Floats, context: Context) -> tuple[np.ndarray, ...]:
        return fractions > 0.999, -fractions
