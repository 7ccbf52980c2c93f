"""A nested search over the columns of least reduced cost."""

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from facetd.api import Context, Point
from facetd_plugins.set_partitioning.heuristics.once import OncePerRoot
from facetd_plugins.set_partitioning.heuristics.ranking import Ranking
from facetd_plugins.set_partitioning.kinds import SET_PROBLEMS

_LARGEST_SHARE = 0.5
"""Of the columns that are left. A larger core is hardly easier than the model itself."""


class CoreSearch(OncePerRoot):
    """Solve a core of columns, and double it until it holds a solution. Runs once for each root.

    With a good solution, fixing by reduced cost removes most of the other columns.
    """

    name = "core_search"
    problems = SET_PROBLEMS

    per_row: PositiveFloat = 3.0
    """The columns of the first core, for each row."""
    nodes: PositiveInt = 50
    """The limit of each search."""
    attempts: PositiveInt = 3
    """The most cores to try."""

    def search(self, point: Point, context: Context) -> None:
        model = context.model
        ranking = Ranking.of_lp(context).best(model.column_count, context.cutoff)
        for attempt in range(self.attempts):
            size = int(self.per_row * model.row_count) << attempt
            if size > _LARGEST_SHARE * len(ranking.columns) or context.should_stop():
                return
            core = np.union1d(ranking.columns[:size], point.keys)
            if (solution := context.search(model.with_columns(core), self.nodes)) is not None:
                context.submit(core[solution])
                return
