"""Depth-first search for exact covers among the columns of least reduced cost.

A node lists the columns that fit beside those chosen and whose reduced cost the gap still allows.
It branches on the row with the fewest of them. In a dense matrix the lists shrink so fast that a
node costs about a microsecond.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import PositiveInt

from facetd.api import Context, Floats, Indices, InfeasibleError, Keys, Point, kernel
from facetd_plugins.set_partitioning.heuristics.once import OncePerRoot
from facetd_plugins.set_partitioning.heuristics.ranking import Ranking, minimised_offset
from facetd_plugins.set_partitioning.incidence import Incidence, take
from facetd_plugins.set_partitioning.kinds import PARTITION
from facetd_plugins.set_partitioning.model import SetModel, SideRows

_SLICE = 20_000_000
_LARGEST_CORE = 50_000
_PAUSED, _FOUND, _EXHAUSTED = range(3)
_DEPTH, _WORK = range(2)


class _Core(NamedTuple):
    """Columns in order of their penalties."""

    columns: Incidence
    masks: NDArray[np.int64]
    """Each column's rows, as bits."""
    penalties: Floats
    shares: Floats
    """The penalty for each row of the column."""
    costs: Floats
    side: SideRows


class _Path(NamedTuple):
    """The stack of the search, with an entry for each depth."""

    lists: Indices
    """The list of depth `d` runs from `starts[d]` to `starts[d + 1]`."""
    starts: Keys
    cursors: Keys
    rows: Keys
    """The row to branch on; −1 until the node has been looked at."""
    uncovered: Keys
    spent: Floats
    """The penalties of the columns chosen so far."""
    chosen: Keys
    counters: Keys
    """The depth and the work so far."""


@dataclass
class _History:
    model: SetModel
    exhausted: bool = False


def is_enumerated(context: Context) -> bool:
    """Whether `exact_cover` has shown the incumbent optimal, so that only the proof is left."""
    return context.derived(_History).exhausted


class ExactCover(OncePerRoot):
    """Enumerate partitions over a growing core of columns, once for each root.

    It is meant for matrices with few rows, where it often finds the optimum at once.
    """

    name = "exact_cover"
    problems = ("set-partitioning",)

    max_rows: PositiveInt = 200
    """It leaves models with more rows alone."""
    work: PositiveInt = 20_000_000
    """The most matrix entries to look at while there is no incumbent to prune with."""
    work_with_incumbent: PositiveInt = 300_000_000
    """The most once there is one."""
    prove: bool = False
    """Close the root when the enumeration has been through all that could beat the incumbent."""

    def search(self, point: Point, context: Context) -> None:
        model = context.model
        if model.row_count > self.max_rows or (model.kinds != PARTITION).any():
            return
        # The enumeration never takes an empty column, and only roughly checks side rows.
        exact = not model.has_side_rows and model.by_column.sizes.all()
        if self._exhausts(context) and exact and point.depth == 0:
            context.derived(_History).exhausted = True
            if self.prove:
                raise InfeasibleError("no choice of columns covers every row exactly once")

    def _exhausts(self, context: Context) -> bool:
        model, domain = context.model, context.lp.domain()
        duals = context.lp.solution().row_duals
        ranking = Ranking.of_duals(model, domain.keys[domain.upper > 0], duals)
        ranking = ranking.best(_LARGEST_CORE, context.cutoff)
        size, total = 4 * model.row_count + 1, 0
        while size <= _LARGEST_CORE:
            core = ranking.best(size, context.cutoff)
            spent = _enumerate(context, core, partial(self._budget, context, ranking, size, total))
            if spent is None:
                break
            if len(core.columns) < size:
                return True
            size, total = 2 * size, total + spent
        return False

    def _budget(self, context: Context, ranking: Ranking, size: int, spent: int) -> int:
        """The work grows at least with the square of a core's size, so a small core that needs
        more than its share of the budget shows that the whole would not fit."""
        if context.cutoff == np.inf:
            return self.work - spent
        useful = int(np.count_nonzero(ranking.penalties <= context.cutoff - ranking.bound))
        share = (size / max(size, useful)) ** 2
        return max(self.work, int(share * self.work_with_incumbent)) - spent


def _enumerate(context: Context, ranking: Ranking, budget: Callable[[], int]) -> int | None:
    """Submit ever better partitions. Returns the work that it took, or None if it is unfinished."""
    model, keys = context.model, ranking.columns
    columns = take(model.by_column, keys)
    core = _Core(
        columns,
        _masks(columns, model.row_count),
        ranking.penalties,
        ranking.penalties / np.maximum(columns.sizes, 1),
        model.minimised_costs[keys],
        model.side._replace(coefficients=model.side.coefficients[keys]),
    )
    path = _root(len(keys), model.row_count)
    offset = minimised_offset(model)
    while not context.should_stop():
        work = budget()
        if path.counters[_WORK] >= work:
            break
        end = min(work, int(path.counters[_WORK]) + _SLICE)
        outcome = _search(core, path, context.cutoff - ranking.bound, context.cutoff - offset, end)
        if outcome == _EXHAUSTED:
            return int(path.counters[_WORK])
        chosen = keys[path.chosen[: path.counters[_DEPTH] + 1]]
        if outcome == _FOUND and not context.submit(np.sort(chosen)):
            break
    return None


def _root(columns: int, rows: int) -> _Path:
    lists = np.empty(columns * (rows + 1), np.int32)
    lists[:columns] = np.arange(columns)
    starts = np.zeros(rows + 2, np.int64)
    starts[1] = columns
    return _Path(
        lists,
        starts,
        cursors=np.zeros(rows + 1, np.int64),
        rows=np.full(rows + 1, -1),
        uncovered=np.full(rows + 1, rows),
        spent=np.zeros(rows + 1),
        chosen=np.zeros(rows + 1, np.int64),
        counters=np.zeros(2, np.int64),
    )


@kernel
def _masks(columns: Incidence, rows: int) -> NDArray[np.int64]:
    masks = np.zeros((len(columns.starts) - 1, rows // 64 + 1), np.int64)
    for column in range(len(masks)):
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            masks[column, columns.members[entry] >> 6] |= 1 << (columns.members[entry] & 63)
    return masks


@kernel
def _search(core: _Core, path: _Path, gap: float, cutoff: float, end: int) -> int:
    counts, least = np.zeros(len(path.rows), np.int64), np.full(len(path.rows), np.inf)
    while path.counters[_WORK] < end:
        depth = path.counters[_DEPTH]
        if path.rows[depth] < 0:
            path.rows[depth] = _scarcest_row(core, path, gap - path.spent[depth], counts, least)
            path.cursors[depth] = path.starts[depth]
        column = _next_column(core, path, gap - path.spent[depth])
        if column < 0:
            if depth == 0:
                return _EXHAUSTED
            path.counters[_DEPTH] -= 1
            continue
        path.chosen[depth] = column
        size = core.columns.starts[column + 1] - core.columns.starts[column]
        if size == path.uncovered[depth]:
            if _improves(core, path, cutoff):
                return _FOUND
            continue
        path.uncovered[depth + 1] = path.uncovered[depth] - size
        path.spent[depth + 1] = path.spent[depth] + core.penalties[column]
        path.rows[depth + 1] = -1
        _list_fitting(core, path, gap - path.spent[depth + 1])
        path.counters[_DEPTH] += 1
    return _PAUSED


@kernel(allocates=False)
def _scarcest_row(core: _Core, path: _Path, gap: float, counts: Keys, least: Floats) -> int:
    """−1 if a row has no column left, or if the rows' least shares of penalties pass the gap."""
    depth, work = path.counters[_DEPTH], len(counts)
    starts, members = core.columns
    for place in range(path.starts[depth], path.starts[depth + 1]):
        column = path.lists[place]
        share = core.shares[column]
        work += starts[column + 1] - starts[column]
        for entry in range(starts[column], starts[column + 1]):
            member = np.uint32(members[np.uint64(entry)])
            counts[member] += 1
            least[member] = min(least[member], share)
    path.counters[_WORK] += work
    scarcest, fewest, reachable = -1, len(core.costs) + 1, 0
    for row in range(len(counts)):
        if counts[row]:
            reachable += 1
            gap -= least[row]
            if counts[row] < fewest:
                scarcest, fewest = row, counts[row]
            counts[row], least[row] = 0, np.inf
    return scarcest if reachable == path.uncovered[depth] and gap >= 0 else -1


@kernel(allocates=False)
def _next_column(core: _Core, path: _Path, gap: float) -> int:
    depth = path.counters[_DEPTH]
    row = path.rows[depth]
    if row >= 0:
        for place in range(path.cursors[depth], path.starts[depth + 1]):
            column = path.lists[place]
            if core.penalties[column] > gap:
                break
            if core.masks[column, row >> 6] >> (row & 63) & 1:
                path.cursors[depth] = place + 1
                return int(column)
    return -1


@kernel(allocates=False)
def _list_fitting(core: _Core, path: _Path, gap: float) -> None:
    depth = path.counters[_DEPTH]
    chosen, filled, work = path.chosen[depth], path.starts[depth + 1], 1
    for place in range(path.starts[depth], path.starts[depth + 1]):
        column = path.lists[place]
        if core.penalties[column] > gap:
            break
        overlap = 0
        for word in range(core.masks.shape[1]):
            overlap |= core.masks[column, word] & core.masks[chosen, word]
        path.lists[filled] = column
        filled += overlap == 0
        work += 1
    path.starts[depth + 2] = filled
    path.counters[_WORK] += work


@kernel(allocates=False)
def _improves(core: _Core, path: _Path, cutoff: float) -> bool:
    size, cost = path.counters[_DEPTH] + 1, 0.0
    for depth in range(size):
        term = core.costs[path.chosen[depth]]
        cost += term - 1e-13 * abs(term)  # Rounding must not hide a better partition.
    for row in range(len(core.side.lower)):
        total = 0.0
        for depth in range(size):
            total += core.side.coefficients[path.chosen[depth], row]
        if total < core.side.lower[row] or total > core.side.upper[row]:
            return False
    return cost <= cutoff
