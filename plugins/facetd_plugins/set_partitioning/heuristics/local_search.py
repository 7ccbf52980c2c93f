"""What the local searches share: when they run, and for how long."""

from abc import abstractmethod
from collections import defaultdict
from dataclasses import dataclass

from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Context, Heuristic, Point
from facetd_plugins.set_partitioning.model import SetModel

SLICE = 20_000_000
"""The work between two looks at the clock."""
DRAWS = 4096
"""The random numbers, and so the most steps, of a slice."""


@dataclass
class _Account:
    credit: int = 0
    last_run: int = 0


def _accounts(model: SetModel) -> defaultdict[str, _Account]:
    return defaultdict(_Account)


class LocalSearch(Heuristic):
    """Runs briefly before the first LP, and then in ever longer runs as the LPs earn them.

    So an easy instance pays little, and a hard one gives a steady share of its time.
    """

    effort: NonNegativeInt = 100
    """The work before the first LP, in passes over the matrix."""
    effort_per_lp: NonNegativeInt = 30
    """The work for each LP solution of the search, in passes over the matrix."""
    max_work: PositiveInt = 200_000_000
    """The most matrix entries that one run looks at."""

    def start(self, context: Context) -> None:
        if work := min(self.effort * len(context.model.by_column.members), self.max_work):
            self.improve(context, work, None)

    def exploit(self, point: Point, context: Context) -> None:
        account = context.derived(_accounts)[self.name]
        account.credit += self.effort_per_lp * self.every * len(context.model.by_column.members)
        if account.credit and account.credit >= min(2 * account.last_run, self.max_work):
            account.last_run, account.credit = min(account.credit, self.max_work), 0
            self.improve(context, account.last_run, point)

    @abstractmethod
    def improve(self, context: Context, work: int, point: Point | None) -> None:
        """Submit what so much work finds."""
