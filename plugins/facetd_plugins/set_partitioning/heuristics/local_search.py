"""What the local searches share: when they run, and for how long."""

from abc import abstractmethod
from dataclasses import dataclass, field

from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Heuristic, Point
from facetd_plugins.set_partitioning.model import SetModel

SLICE = 20_000_000
"""The work between two looks at the clock."""
DRAWS = 4096
"""The random numbers, and so the most steps, of a slice."""


@dataclass
class _Schedule:
    model: SetModel
    points: dict[str, int] = field(default_factory=dict)


class LocalSearch(Heuristic):
    """Runs briefly before the first LP, and then longer each time that the LPs have doubled.

    So an easy instance pays little, and a hard one gives a steady share of its time.
    """

    effort: NonNegativeInt = 100
    """The work before the first LP, in passes over the matrix."""
    effort_per_lp: NonNegativeInt = 100
    """The work for each LP solution of the search, in passes over the matrix."""
    max_work: PositiveInt = 2_000_000_000
    """The most matrix entries that one run looks at."""

    def start(self, context: Context) -> None:
        self._run(context, self.effort, None)

    def exploit(self, point: Point, context: Context) -> None:
        points = context.derived(_Schedule).points
        seen = points[self.name] = points.get(self.name, 0) + 1
        if seen.bit_count() == 1:
            self._run(context, self.effort_per_lp * seen * self.every, point)

    def _run(self, context: Context, passes: int, point: Point | None) -> None:
        if work := min(passes * len(context.model.by_column.members), self.max_work):
            self.improve(context, work, point)

    @abstractmethod
    def improve(self, context: Context, work: int, point: Point | None) -> None:
        """Submit what so much work finds."""
