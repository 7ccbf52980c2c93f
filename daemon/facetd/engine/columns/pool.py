"""The column pool: the variables that the engine knows, whether they are in the LP or not."""

import copy
from collections.abc import Sequence

import numpy as np

from facetd.api import Bounds, Domain, Floats, InfeasibleError, Keys, Model, distinct, find_keys
from facetd.engine.columns.trail import Box, Trail
from facetd.engine.lp.matrices import normalised
from facetd.engine.state.objective import sign_of

_WORTH_SHRINKING = 0.8
"""The pool is copied without its fixed variables once no more than this share is left."""


class ColumnPool:
    """Arrays in order of key. `lower` and `upper` hold at the current node.

    In the paper's words a variable is *fixed* by its global bounds and *set* by the node's.
    Once the pool is `complete`, every variable that it lacks is fixed to zero.
    """

    lower: Floats
    upper: Floats
    global_lower: Floats
    global_upper: Floats

    def __init__(self, model: Model, keys: Keys, complete: bool, costless: bool = False) -> None:
        self.model = model
        self.complete = complete
        self.version = 0
        """Changes whenever positions do."""
        self.fixings = 0
        """Changes whenever the global domain shrinks."""
        self._cost_factor = 0.0 if costless else sign_of(model)
        self._trail = Trail()
        self._may_be_empty = True
        """False while every variable is known to have a value within its bounds."""
        self._load(keys)

    @staticmethod
    def of_domain(model: Model, domain: Domain) -> "ColumnPool":
        pool = ColumnPool(model, domain.keys, domain.complete)
        pool.lower, pool.upper = domain.lower.copy(), domain.upper.copy()
        pool.make_global()
        return pool

    def copy(self, keys: Keys | None = None) -> "ColumnPool":
        """A complete pool, of all variables or of `keys`, whose global bounds are the node's."""
        twin = copy.copy(self)
        twin.complete, twin._trail = True, Trail()
        twin.lower, twin.upper = self.lower.copy(), self.upper.copy()
        if keys is not None:
            twin._reload(self.keys[twin.take_in(keys)])
        twin.make_global()
        return twin

    def free_count(self) -> int:
        return int(np.count_nonzero(self.global_lower < self.global_upper))

    def is_single_point(self) -> bool:
        """Whether the node leaves each variable of the pool only one value."""
        return bool((self.lower == self.upper).all())

    def global_domain(self) -> Domain:
        return Domain(self.keys, self.global_lower, self.global_upper, self.complete)

    def domain(self) -> Domain:
        """A copy, since the trail could not undo what a component wrote into the arrays."""
        return Domain(self.keys, *self._box().copy(), self.complete)

    def take_in(self, keys: Keys) -> Keys:
        """Add those of `keys` that an incomplete pool lacks. Returns where those it has are."""
        positions, found = find_keys(self.keys, keys)
        if found.all() or self.complete:
            return positions[found]
        self._reload(distinct(self.keys, keys[~found]))
        return self.keys.searchsorted(keys)

    def close(self) -> None:
        """Call the pool complete: every variable that can be in a better solution is in it."""
        self.complete = True
        self.fixings += 1

    def drop_fixed(self, keep: Keys) -> None:
        """Forget variables that are fixed to zero, but for `keep`, once that is worth a copy."""
        if self.complete:
            needed = (self.global_lower != 0) | (self.global_upper != 0)
            needed[self.take_in(keep)] = True
            if np.count_nonzero(needed) < _WORTH_SHRINKING * len(needed):
                self._reload(self.keys[needed])

    def move_to(self, changes: Sequence[Bounds]) -> None:
        """Give the variables the bounds of the node that these changes lead to from the root.

        Raises `InfeasibleError` if they leave a variable no value.
        """
        depth = self._trail.shared_depth(changes)
        self._trail.backtrack(depth, self._box(), Box(self.global_lower, self.global_upper))
        if levels := changes[depth:]:
            joined = levels[0] if len(levels) == 1 else _joined(levels)
            positions = self._positions_to_bound(joined)
            lower, upper = (np.ascontiguousarray(limits, np.float64) for limits in joined[1:])
            self._may_be_empty |= self._trail.apply(positions, lower, upper, self._box())
            self._trail.close_levels(levels)
        if self._may_be_empty:
            if (self.lower > self.upper).any():
                raise InfeasibleError("the bounds of a variable contradict each other")
            self._may_be_empty = False

    def tighten(self, bounds: Bounds, *, globally: bool = False) -> Bounds:
        """Apply bounds at the node, or for good. Raises `InfeasibleError` on a contradiction.

        Returns those that changed. At a node they are a new level of the trail, which the node
        must add to its own changes.
        """
        positions = self._positions_to_bound(bounds)
        lower, upper = bounds.lower, bounds.upper
        if not (found := positions >= 0).all():
            positions, lower, upper = positions[found], lower[found], upper[found]
        if globally:
            self.fixings += 1
            np.maximum.at(self.global_lower, positions, lower)
            np.minimum.at(self.global_upper, positions, upper)
        tighter = (lower > self.lower[positions]) | (upper < self.upper[positions])
        positions = positions[tighter]
        is_empty = self._trail.apply(positions, lower[tighter], upper[tighter], self._box())
        changed = Bounds(self.keys[positions], self.lower[positions], self.upper[positions])
        if len(positions) and not globally:
            self._trail.close_levels([changed])
        if is_empty:
            self._may_be_empty = True
            raise InfeasibleError("the bounds of a variable contradict each other")
        return changed

    def make_global(self) -> None:
        """Make the node's bounds hold for good, which is right when no other node is left."""
        self.global_lower, self.global_upper = self._box().copy()
        self._trail = Trail()
        self.fixings += 1

    def _box(self) -> Box:
        return Box(self.lower, self.upper)

    def _positions_to_bound(self, bounds: Bounds) -> Keys:
        """−1 stands for a variable that a complete pool lacks, whose bounds must allow zero."""
        if not self.complete:
            self.take_in(bounds.keys)
        positions, found = find_keys(self.keys, bounds.keys)
        if found.all():
            return positions
        if (bounds.lower[~found] > 0).any() or (bounds.upper[~found] < 0).any():
            raise InfeasibleError("a variable that is fixed to zero cannot be zero")
        return np.where(found, positions, -1)

    def _load(self, keys: Keys) -> None:
        variables = self.model.variables(keys)
        self.keys = keys
        self.costs: Floats = np.asarray(variables.costs, np.float64) * self._cost_factor
        self.integer = np.asarray(variables.integer, np.bool_)
        lower = np.where(self.integer, np.ceil(variables.lower), variables.lower)
        upper = np.where(self.integer, np.floor(variables.upper), variables.upper)
        # Adding zero turns −0.0 into 0.0.
        self.global_lower = np.asarray(lower, np.float64) + 0.0
        self.global_upper = np.asarray(upper, np.float64) + 0.0
        self.lower, self.upper = self.global_lower.copy(), self.global_upper.copy()
        self.base = normalised(self.model.columns(keys))
        self.version += 1

    def _reload(self, keys: Keys) -> None:
        """Change the list of variables, keeping the bounds of those that stay."""
        old_keys, old_bounds = self.keys, self._bound_arrays()
        self._load(keys)
        positions, found = find_keys(keys, old_keys)
        for new, old in zip(self._bound_arrays(), old_bounds, strict=True):
            new[positions[found]] = old[found]
        self._trail.renumber(np.where(found, positions, -1))
        self._may_be_empty = True

    def _bound_arrays(self) -> tuple[Floats, ...]:
        return self.global_lower, self.global_upper, self.lower, self.upper


def _joined(levels: Sequence[Bounds]) -> Bounds:
    return Bounds(*map(np.concatenate, zip(*levels, strict=True)))
