"""The thesis's rules for a branching variable, besides `close_to_half` (Eső, section 5.3.6)."""

import numpy as np
from pydantic import Field

from facetd.api import Context, Floats, Keys
from facetd_plugins.generic.variable_rules import CloseToHalf, VariableRule
from facetd_plugins.set_partitioning.kinds import SET_PROBLEMS


class CloseToOneAndCheap(VariableRule):
    """The cheapest of the columns whose values are within a tenth of the highest."""

    name = "close_to_one_and_cheap"
    problems = SET_PROBLEMS

    def criteria(self, keys: Keys, fractions: Floats, context: Context) -> tuple[np.ndarray, ...]:
        shortfall = np.maximum(0.9 * fractions.max(initial=0.0) - fractions, 0)
        return shortfall, context.model.minimised_costs[keys]


class OneOrHalf(VariableRule):
    """The mixed rule: `close_to_one_and_cheap` if a value is near one, else `close_to_half`."""

    name = "one_or_half"
    problems = SET_PROBLEMS

    near_one: float = Field(0.8, ge=0, le=1)
    """The lowest value that counts as near one."""

    def criteria(self, keys: Keys, fractions: Floats, context: Context) -> tuple[np.ndarray, ...]:
        rule = CloseToOneAndCheap() if (fractions >= self.near_one).any() else CloseToHalf()
        return rule.criteria(keys, fractions, context)
