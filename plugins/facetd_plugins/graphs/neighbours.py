"""Each point's nearest neighbours, overall and in each quadrant around it."""

import numpy as np

from facetd.api import Floats, Indices, Keys, distinct, kernel
from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.kdtree import STACK_SIZE, KdTree, box_separation, build_tree
from facetd_plugins.graphs.kinds import GEO, MATRIX
from facetd_plugins.graphs.metric import Metric, least_distance, separation

_ANY_DIRECTION = np.empty((0, 6))


def nearest_neighbours(metric: Metric, count: int) -> Indices:
    """A row for each point: its `count` nearest others (or all, if fewer), the nearest first."""
    return _search(metric, build_tree(metric), count, _ANY_DIRECTION)[0]


def nearest_distance_bounds(metric: Metric, count: int) -> Floats:
    """Lower bounds, safe from rounding error, on each point's `count` shortest distances."""
    return _search(metric, build_tree(metric), count, _ANY_DIRECTION)[1]


def quadrant_neighbours(metric: Metric, count: int) -> Indices:
    """Like `nearest_neighbours`, but up to a quarter of each row comes from each quadrant.

    These reach from one cluster to the next, which nearest neighbours do not. The nearest of the
    rest fill the row. A matrix has no quadrants.
    """
    tree = build_tree(metric)
    nearest, nearest_lengths = _search(metric, tree, count, _ANY_DIRECTION)
    count = nearest.shape[1]
    if metric.kind == MATRIX or count < 4:
        return nearest
    east, north = _compass(metric)
    found = [
        _search(metric, tree, count // 4, np.hstack(sides))
        for sides in ((east, north), (north, -east), (-east, -north), (-north, east))
    ]
    for neighbours, _ in found:
        for column in neighbours.T:
            nearest[nearest == column[:, None]] = -1
    pooled = np.hstack([*(neighbours for neighbours, _ in found), nearest])
    lengths = np.hstack([*(lengths for _, lengths in found), nearest_lengths])
    lengths[(pooled < 0) | (np.cumsum(pooled >= 0, axis=1, dtype=np.int32) > count)] = np.inf
    chosen = np.argsort(lengths, axis=1, kind="stable")[:, :count]
    return np.ascontiguousarray(np.take_along_axis(pooled, chosen, axis=1))


def neighbour_keys(neighbours: Indices) -> Keys:
    """The edges from each point to those in its row, as increasing keys."""
    return distinct(edge_keys(np.arange(len(neighbours))[:, None], neighbours))


def _compass(metric: Metric) -> tuple[Floats, Floats]:
    """The directions east and north at each point."""
    if metric.kind < GEO:
        return np.tile([1.0, 0, 0], (metric.size, 1)), np.tile([0, 1.0, 0], (metric.size, 1))
    longitude = metric.angles[:, 1]
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), np.zeros(metric.size)])
    return east, np.cross(metric.coordinates, east)


def _search(metric: Metric, tree: KdTree, count: int, sides: Floats) -> tuple[Indices, Floats]:
    shape = metric.size, max(0, min(count, metric.size - 1))
    neighbours, lengths = np.full(shape, -1, np.int32), np.full(shape, np.inf)
    if neighbours.size:
        stack = np.empty(STACK_SIZE, np.int64)
        _find_nearest(metric, tree, np.ascontiguousarray(sides), neighbours, lengths, stack)
    return neighbours, lengths


@kernel(allocates=False)
def _find_nearest(
    metric: Metric, tree: KdTree, sides: Floats, neighbours: Indices, lengths: Floats, stack: Keys
) -> None:
    """With `sides`, only points ahead along the first direction and not behind along the second."""
    order, points, spans, boxes = tree
    kind, last = metric.kind, neighbours.shape[1] - 1
    for place in range(len(order)):
        point = order[place]
        x, y, z = points[place, 0], points[place, 1], points[place, 2]
        stack[0], height = 1, 1
        while height:
            height -= 1
            box = stack[height]
            if box > 1 and box_separation(kind, boxes, box, x, y, z) >= lengths[point, last]:
                continue
            if len(sides):
                ahead = beside = 0.0
                for axis in range(3):
                    low = boxes[box, axis] - points[place, axis]
                    high = boxes[box, axis + 3] - points[place, axis]
                    ahead += max(low * sides[point, axis], high * sides[point, axis])
                    beside += max(low * sides[point, axis + 3], high * sides[point, axis + 3])
                if ahead <= 0.0 or beside < 0.0:
                    continue
            if 2 * box < len(spans):
                # The side towards the point comes first.
                near = 2 * box + (place >= spans[2 * box, 1])
                if not spans[box, 0] <= place < spans[box, 1]:
                    near = 2 * box + (
                        box_separation(kind, boxes, 2 * box + 1, x, y, z)
                        < box_separation(kind, boxes, 2 * box, x, y, z)
                    )
                stack[height], stack[height + 1] = near ^ 1, near
                height += 2
                continue
            start, stop = spans[box, 0], spans[box, 1]
            # Going round from the point itself spreads ties over all the tied points.
            other = place if start <= place < stop else stop - 1
            for _ in range(stop - start):
                other = other + 1 if other + 1 < stop else start
                dx, dy, dz = points[other, 0] - x, points[other, 1] - y, points[other, 2] - z
                if kind == MATRIX:
                    apart = metric.matrix[place, other]
                else:
                    apart = separation(kind, abs(dx), abs(dy), abs(dz))
                if apart >= lengths[point, last] or other == place:
                    continue
                if len(sides) and (
                    dx * sides[point, 0] + dy * sides[point, 1] + dz * sides[point, 2] <= 0.0
                    or dx * sides[point, 3] + dy * sides[point, 4] + dz * sides[point, 5] < 0.0
                ):
                    continue
                rank = last
                while rank > 0 and lengths[point, rank - 1] > apart:
                    lengths[point, rank] = lengths[point, rank - 1]
                    neighbours[point, rank] = neighbours[point, rank - 1]
                    rank -= 1
                lengths[point, rank], neighbours[point, rank] = apart, order[other]
        if kind != MATRIX:
            for rank in range(last + 1):
                lengths[point, rank] = least_distance(kind, lengths[point, rank])
