"""The pool as a separator (Jünger, Reinelt and Thienel, SEPARATE).

A cut that a heuristic separator found at one point may be violated at another, where the
heuristic misses it. Checking costs one pass over the pool.
"""

from collections.abc import Sequence

from facetd.api import Context, Cut, Point, Separator


class PoolSeparator(Separator):
    """Brings back violated cuts that have left the LP."""

    name = "pool"
    uses_fixings = True

    def separate(self, point: Point, context: Context) -> Sequence[Cut]:
        return context.lp.violated_pool_cuts()

    def provable(self) -> Separator:
        """The pool holds only cuts that the run has admitted."""
        return self
