"""Heuristics that are too costly to run at more than one LP solution."""

from abc import abstractmethod

from pydantic import NonNegativeInt

from facetd.api import Context, Heuristic, Model, Point


def _have_run(model: Model) -> set[Heuristic]:
    return set()


class OncePerRoot(Heuristic):
    """Searches from the first point that it is given, and again after each restart."""

    max_depth: NonNegativeInt | None = 0
    """The deepest tree level at which it uses LP solutions."""

    def exploit(self, point: Point, context: Context) -> None:
        have_run = context.derived(_have_run)
        if self not in have_run:
            have_run.add(self)
            self.search(point, context)

    @abstractmethod
    def search(self, point: Point, context: Context) -> None:
        """Submit what it finds."""
