"""The variables that the engine knows: the LP's core and the reserve."""

import copy

import numpy as np

from facetd.api import Bounds, Domain, Floats, InfeasibleError, Keys, Model, distinct, find_keys
from facetd.engine.matrices import normalised


class Catalogue:
    """Arrays in order of key. `lower` and `upper` hold at the current node.

    In the paper's words a variable is *fixed* by its global bounds and *set* by the node's.
    Once the catalogue is `complete`, every variable that it lacks is fixed to zero.
    """

    def __init__(self, model: Model, keys: Keys, complete: bool, costless: bool = False) -> None:
        self.model = model
        self._cost_factor = 0.0 if costless else sign_of(model)
        self.complete = complete
        self.version = 0
        """Changes whenever positions do."""
        self.fixings = 0
        """Changes whenever the global domain shrinks."""
        self._load(keys)

    @staticmethod
    def of_domain(model: Model, domain: Domain) -> "Catalogue":
        catalogue = Catalogue(model, domain.keys, domain.complete)
        catalogue.lower, catalogue.upper = domain.lower.copy(), domain.upper.copy()
        catalogue.fix_settings()
        return catalogue

    def close(self) -> None:
        """Every variable that can be in a better solution is listed now."""
        self.complete = True
        self.fixings += 1

    def _load(self, keys: Keys) -> None:
        variables = self.model.variables(keys)
        self.keys = keys
        self.costs: Floats = np.asarray(variables.costs, np.float64) * self._cost_factor
        self.integer = np.asarray(variables.integer, np.bool_)
        self.global_lower = np.where(self.integer, np.ceil(variables.lower), variables.lower) + 0.0
        self.global_upper = np.where(self.integer, np.floor(variables.upper), variables.upper) + 0.0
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

    def _bound_arrays(self) -> tuple[Floats, ...]:
        return self.global_lower, self.global_upper, self.lower, self.upper

    def positions(self, keys: Keys) -> Keys:
        """Those of the listed `keys`; a catalogue that is not complete first takes in the rest."""
        positions, found = find_keys(self.keys, keys)
        if found.all() or self.complete:
            return positions[found]
        self._reload(distinct(self.keys, keys[~found]))
        return self.keys.searchsorted(keys)

    def copy(self, keys: Keys | None = None) -> "Catalogue":
        """A complete catalogue whose global bounds are those of the node."""
        twin = copy.copy(self)
        twin.complete = True
        if keys is not None:
            twin._reload(self.keys[twin.positions(keys)])
        twin.fix_settings()
        twin.forget_settings()
        return twin

    def free_count(self) -> int:
        return int(np.count_nonzero(self.global_lower < self.global_upper))

    def global_domain(self) -> Domain:
        return Domain(self.keys, self.global_lower, self.global_upper, self.complete)

    def domain(self) -> Domain:
        return Domain(self.keys, self.lower, self.upper, self.complete)

    def forget_settings(self) -> None:
        self.lower, self.upper = self.global_lower.copy(), self.global_upper.copy()

    def fix_settings(self) -> None:
        """Make the node's bounds global, which is right when no other node is left."""
        self.global_lower, self.global_upper = self.lower.copy(), self.upper.copy()
        self.fixings += 1

    def tighten(self, bounds: Bounds, *, globally: bool = False) -> Bounds:
        """Apply bounds, and return those that changed. Raises on a contradiction."""
        if not self.complete:
            self.positions(bounds.keys)
        positions, found = find_keys(self.keys, bounds.keys)
        lower, upper = bounds.lower, bounds.upper
        if not found.all():
            if (lower[~found] > 0).any() or (upper[~found] < 0).any():
                raise InfeasibleError("a variable that is fixed to zero cannot be zero")
            positions, lower, upper = positions[found], lower[found], upper[found]
        if globally:
            self.fixings += 1
            np.maximum.at(self.global_lower, positions, lower)
            np.minimum.at(self.global_upper, positions, upper)
        tighter = (lower > self.lower[positions]) | (upper < self.upper[positions])
        positions = positions[tighter]
        np.maximum.at(self.lower, positions, lower[tighter])
        np.minimum.at(self.upper, positions, upper[tighter])
        changed = Bounds(self.keys[positions], self.lower[positions], self.upper[positions])
        if (changed.lower > changed.upper).any():
            raise InfeasibleError("the bounds of a variable contradict each other")
        return changed

    def drop_fixed(self, keep: Keys) -> None:
        """Forget variables that are fixed to zero, but for `keep`, once that is worth a copy."""
        if self.complete:
            needed = (self.global_lower != 0) | (self.global_upper != 0)
            needed[self.positions(keep)] = True
            if np.count_nonzero(needed) < 0.8 * len(needed):
                self._reload(self.keys[needed])


def sign_of(model: Model) -> float:
    """The factor that turns the model's objective into the minimised one, and back."""
    return 1.0 if model.sense == "min" else -1.0
