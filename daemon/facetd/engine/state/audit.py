"""The two ways to look over a search's shoulder: a `Gate` is asked, and an `Observer` is told.

An ordinary run has the plain `Gate`, which allows everything, and no observers. `source` is always
the component or step at work, as messages name it.
"""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from facetd.api import Bounds, Branching, Cut, Duals, Floats, Keys, LocalRow, Model, Reduction
from facetd.engine.state.objective import Objective, sign_of

_NO_DOUBT = nullcontext()


class Gate:
    """Decides which steps the search may take. A proof allows only those that can be checked."""

    proposals = 1
    """How many branchings to ask the brancher for, so that one of them is likely to be admitted."""
    trusts_model = True
    """Whether the model's own word on a bound, or on a single point, closes a node."""

    def claims_of(self, source: str) -> AbstractContextManager[None]:
        """Wraps a call that may raise `InfeasibleError`, and swallows that if it does not count."""
        return _NO_DOUBT

    def admitted_cuts(self, cuts: list[Cut], source: str) -> list[Cut]:
        return cuts

    def require_cuts(self, cuts: list[Cut]) -> None:
        """Raises `InputError` if the model's own constraints, which must be added, cannot be."""

    def admit_branching(self, branching: Branching, source: str) -> bool:
        return True

    def child_paths(self, path: str, branching: Branching) -> Sequence[str]:
        """The name of each child of the node at `path`, in a run that names its nodes."""
        return [""] * len(branching.children)

    def admitted_duals(
        self, duals: Floats, reach: Callable[[], float], objective: Objective, is_ray: bool
    ) -> Floats:
        """The duals to compute a bound from. `reach` gives the most that a term moves a row."""
        return duals

    def evident_bound(self, model: Model) -> float:
        """The minimised bound that needs no LP, for a gate that does not trust the model."""
        raise NotImplementedError

    def certified_bound(self, model: Model, certificate: Any, source: str) -> float:
        """The minimised bound that a combinatorial method's dual solution proves."""
        return sign_of(model) * model.dual_bound(certificate)


class Observer:
    """Is told of each step that could lose a solution. It may raise to end the run."""

    def model_reduced(self, reduction: Reduction, source: str) -> None:
        """Called once the run has gone over to the smaller model."""

    def node_entered(self, path: str, changes: Sequence[Bounds], rows: Sequence[LocalRow]) -> None:
        """All calls below are about this node, until the next is entered."""

    def cuts_found(self, cuts: Sequence[Cut], source: str) -> None: ...

    def bound_found(self, duals: Duals, bound: float) -> None:
        """The bound is infinite for a ray."""

    def root_prices_taken(self) -> None:
        """This node is the only one left, and its prices will fix variables from now on."""

    def prices_used(self, duals: Duals, bound: float, *, of_root: bool) -> None:
        """Reduced costs are about to change bounds: those of this node, or the root prices."""

    def bounds_changing(self, bounds: Bounds, source: str, *, globally: bool) -> None: ...

    def columns_completed(self, keys: Keys, source: str) -> None:
        """Every variable that is not among `keys` is fixed to zero from now on."""

    def branching_chosen(self, branching: Branching, source: str) -> None: ...

    def node_closed(self, source: str) -> None: ...

    def search_closed(self, reason: str) -> None:
        """A component has said that the whole model has no better solution."""

    def holds_back(self, value: float) -> bool:
        """Whether a heuristic's solution of this value should be kept from the search."""
        return False
