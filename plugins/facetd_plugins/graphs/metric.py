"""Distances between points, computed on demand: TSPLIB's functions, true ones and matrices."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Bools, Floats, Indices, InputError, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.graphs.kinds import (
    ATT,
    CEIL,
    EUC_2D,
    EUC_3D,
    EUCLIDEAN,
    GEO,
    GEOM,
    GREAT_CIRCLE,
    MAN,
    MATRIX,
    MAX,
)

# Each name's kind and number of axes.
_KINDS = {
    "EUC_2D": (EUC_2D, 2),
    "EUC_3D": (EUC_3D, 3),
    "MAN_2D": (MAN, 2),
    "MAN_3D": (MAN, 3),
    "MAX_2D": (MAX, 2),
    "MAX_3D": (MAX, 3),
    "CEIL_2D": (CEIL, 2),
    "ATT": (ATT, 2),
    "GEO": (GEO, 2),
    "GEOM": (GEOM, 2),
    "EUCLIDEAN": (EUCLIDEAN, 3),
    "GREAT_CIRCLE": (GREAT_CIRCLE, 2),
}

UNITS = {GEO: "km", GEOM: "m", GREAT_CIRCLE: "km"}
"""Of the kinds of distance that have one."""

_GEO_DECIMALS = 8
"""Of degrees that were given with minutes. The last one stands for a millimetre."""
_GEO_PI = 3.141592
_GEO_RADIUS = 6378.388
_GEOM_RADIUS = 6378388.0
_MEAN_EARTH_RADIUS = 6371.0088
_SAFE_ROOT = 1e7
"""Below this, a floating-point square root of an integer always rounds to the right integer."""
_LEAST_SPAN = 1e-100
"""Squares of distances far below this underflow to zero."""
_CACHE_BITS = 16
_CACHE_STRIDE = 40503
"""2^16 over the golden ratio, which spreads the points' runs of slots evenly."""


class Metric(NamedTuple):
    """Symmetric distances between the points 0 to `size` − 1, in a form that kernels accept."""

    kind: int
    coordinates: Floats
    """Three Cartesian ones for each point: a unit vector on a sphere, zeros beside a matrix."""
    matrix: Floats
    angles: Floats
    """Latitude and longitude in radians, on a sphere."""
    cache: Floats
    """Rows of a pair's number and its distance, on a sphere, where trigonometry is slow."""
    degrees: Floats
    """Latitude and longitude in decimal degrees, on a sphere. They serve only for output."""

    @property
    def size(self) -> int:
        return len(self.coordinates)


def coordinate_metric(kind: str, coordinates: ArrayLike) -> Metric:
    """`kind` is a TSPLIB EDGE_WEIGHT_TYPE, EUCLIDEAN (unrounded) or GREAT_CIRCLE (in km).

    On a sphere, the two coordinates are latitude and longitude.
    """
    if kind not in _KINDS:
        raise InputError(f"there is no distance {kind!r}", f"Use one of {', '.join(_KINDS)}.")
    code, axes = _KINDS[kind]
    given = np.asarray(coordinates, np.float64)
    if given.ndim != 2 or given.shape[1] not in (2, 3):
        raise InputError(
            f"the coordinates have the shape {given.shape}", "Give 2 or 3 for each point."
        )
    if not np.isfinite(given).all():
        point = int(np.flatnonzero(~np.isfinite(given).all(axis=1))[0]) + 1
        raise InputError(f"point {point} has a coordinate that is not finite", "Give a number.")
    given = given[:, :axes]
    if code == EUCLIDEAN and 0 < np.abs(given / 2 - given[:1] / 2).max(initial=0) < _LEAST_SPAN:
        raise InputError(
            "the points are too close together to measure",
            "Use a smaller unit.",
        )
    unused = np.empty((0, 0))
    if code < GEO:
        padded = np.zeros((len(given), 3))
        padded[:, : given.shape[1]] = given
        return Metric(code, padded, unused, unused, unused, unused)
    if code == GEO:
        whole = np.trunc(given)
        degrees = whole + 5.0 * (given - whole) / 3.0
        angles = _GEO_PI * degrees / 180.0
        degrees = degrees.round(_GEO_DECIMALS)
    else:
        degrees = given.copy()
        angles = math.pi * given / 180.0
    latitude, longitude = angles.T
    ring = np.cos(latitude)
    vectors = np.column_stack(
        [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
    )
    cache = np.full((1 << _CACHE_BITS, 2), -1.0)
    vectors, angles, degrees = map(np.ascontiguousarray, (vectors, angles, degrees))
    return Metric(code, vectors, unused, angles, cache, degrees)


def matrix_metric(matrix: ArrayLike) -> Metric:
    """From a symmetric matrix of finite numbers of any sign. The diagonal is ignored."""
    square = np.array(matrix, np.float64, order="C")
    if square.ndim != 2 or square.shape[0] != square.shape[1]:
        raise InputError(f"the distance matrix has the shape {square.shape}", "Make it square.")
    np.fill_diagonal(square, 0.0)
    if not np.isfinite(square).all():
        i, j = np.argwhere(~np.isfinite(square))[0]
        raise InputError(
            f"the distance in row {i + 1}, column {j + 1} is {square[i, j]}",
            "Give a finite number.",
        )
    if (square != square.T).any():
        i, j = np.argwhere(square != square.T)[0]
        raise InputError(
            f"the distance from {i + 1} to {j + 1} is {square[i, j]:.15g}, "
            f"but the way back is {square[j, i]:.15g}",
            "Make the matrix symmetric.",
        )
    unused = np.empty((0, 0))
    return Metric(MATRIX, np.zeros((len(square), 3)), square, unused, unused, unused)


def off_the_globe(degrees: Floats) -> Bools:
    """Which rows are no latitude and longitude. Longitudes may run from 0 to 360 either way."""
    return (np.abs(degrees[:, 0]) > 90) | (np.abs(degrees[:, 1]) > 360)


def restricted(metric: Metric, points: Indices) -> Metric:
    """The metric of some of the points, numbered in the order given."""
    metric = metric._replace(coordinates=metric.coordinates[points])
    if metric.kind == MATRIX:
        return metric._replace(matrix=np.ascontiguousarray(metric.matrix[np.ix_(points, points)]))
    if metric.kind >= GEO:
        return metric._replace(
            angles=metric.angles[points],
            cache=np.full_like(metric.cache, -1.0),
            degrees=metric.degrees[points],
        )
    return metric


def is_integral(metric: Metric) -> bool:
    """Whether every distance is a whole number."""
    if metric.kind == MATRIX:
        return bool((metric.matrix == np.rint(metric.matrix)).all())
    return metric.kind not in (EUCLIDEAN, GREAT_CIRCLE)


def distance_limit(metric: Metric) -> float:
    """A number that no distance exceeds in magnitude."""
    if metric.size < 2:
        return 0.0
    if metric.kind == MATRIX:
        return float(max(metric.matrix.max(), -metric.matrix.min()))
    if metric.kind >= GEO:
        return math.pi * (_GEOM_RADIUS if metric.kind == GEOM else _GEO_RADIUS) + 1.0
    with np.errstate(over="ignore"):
        spans = np.ptp(metric.coordinates, axis=0).tolist()
    if metric.kind == EUCLIDEAN:
        return math.hypot(*spans) * (1 + 1e-12)
    return (sum(spans) if metric.kind == MAN else math.hypot(*spans)) + 1.0


def distances(metric: Metric, tails: ArrayLike, heads: ArrayLike) -> Floats:
    """The length of each edge."""
    first, second = np.array(tails, np.int32), np.array(heads, np.int32)
    lengths = np.empty(len(first))
    _fill_distances(metric, first, second, lengths)
    return lengths


@kernel(allocates=False)
def _fill_distances(metric: Metric, tails: Indices, heads: Indices, lengths: Floats) -> None:
    for edge in range(len(tails)):
        lengths[edge] = distance(metric, widen(tails[edge]), widen(heads[edge]))


@kernel(inline=True, allocates=False)
def distance(metric: Metric, i: int, j: int) -> float:
    """The distance between two different points."""
    if metric.kind == MATRIX:
        return metric.matrix[np.uint32(i), np.uint32(j)]
    # Unsigned indices spare the test for negative ones.
    a, b = np.uint32(i), np.uint32(j)
    if metric.kind >= GEO:
        a, b = min(a, b), max(a, b)
        pair = np.int64(a) * len(metric.angles) + np.int64(b)
        slot = np.uint32((np.int64(a) * _CACHE_STRIDE + np.int64(b)) & ((1 << _CACHE_BITS) - 1))
        if metric.cache[slot, 0] != pair:
            angles = metric.angles
            metric.cache[slot, 1] = _spherical(
                metric.kind, angles[a, 0], angles[b, 0], angles[a, 1] - angles[b, 1]
            )
            metric.cache[slot, 0] = pair
        return metric.cache[slot, 1]
    points = metric.coordinates
    dx, dy = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1]
    if metric.kind == EUC_2D:
        root = math.sqrt(dx * dx + dy * dy)
        if root < _SAFE_ROOT:
            return np.floor(root + 0.5)
    return _cartesian(metric.kind, abs(dx), abs(dy), abs(points[a, 2] - points[b, 2]))


@kernel(inline=True, allocates=False)
def separation(kind: int, dx: float, dy: float, dz: float) -> float:
    """A cheap number that grows with the distance, from absolute differences of coordinates."""
    if kind == MAN:
        return dx + dy + dz
    if kind == MAX:
        return max(dx, max(dy, dz))
    return dx * dx + dy * dy + dz * dz


@kernel(inline=True, allocates=False)
def least_distance(kind: int, apart: float) -> float:
    """A lower bound on the distance of points whose `separation` is at least `apart`."""
    if kind == MAN or kind == MAX:
        return np.floor(apart + 0.5)
    root = math.sqrt(apart) * (1.0 - 1e-14)
    if kind <= EUC_3D:
        return np.floor(root + 0.5)
    if kind == CEIL:
        return np.ceil(root)
    if kind == ATT:
        return np.ceil(root / math.sqrt(10.0))
    if kind == EUCLIDEAN:
        return root
    # The start of the series for the arc over a chord. The arc cosine in GEO is only good to 1e-7.
    arc = max(root * (1.0 + root * root / 24.0) - 1e-7, 0.0)
    if kind == GREAT_CIRCLE:
        return arc * _MEAN_EARTH_RADIUS
    return np.floor(arc * (_GEO_RADIUS if kind == GEO else _GEOM_RADIUS) + 1.0)


@kernel(allocates=False)
def _cartesian(kind: int, dx: float, dy: float, dz: float) -> float:
    if kind == MAN:
        return np.floor(dx + dy + dz + 0.5)
    if kind == MAX:
        return np.floor(max(dx, max(dy, dz)) + 0.5)
    square = dx * dx + dy * dy + dz * dz
    root = math.sqrt(square / 10.0 if kind == ATT else square)
    if kind == EUCLIDEAN:
        return root
    rounded = np.floor(root + 0.5) if kind <= EUC_3D else np.ceil(root)
    if root < _SAFE_ROOT or dx != np.floor(dx) or dy != np.floor(dy) or dz != np.floor(dz):
        return rounded
    # The square has lost digits. Its difference from the square of the result is small, so
    # arithmetic modulo 2^64 gives that exactly, and shows whether the result is off by one.
    x, y, z, whole = np.uint64(dx), np.uint64(dy), np.uint64(dz), np.uint64(rounded)
    scale = 10 if kind == ATT else 1
    excess = np.int64(x * x + y * y + z * z - np.uint64(scale) * whole * whole)
    k = np.int64(rounded)
    most, too_little = (k, -k) if kind <= EUC_3D else (0, scale * (1 - 2 * k))
    if excess > most:
        return rounded + 1.0
    return rounded - 1.0 if excess <= too_little else rounded


@kernel(allocates=False)
def _spherical(kind: int, first: float, second: float, apart: float) -> float:
    """From two latitudes and the difference of the longitudes."""
    if kind == GEO:
        turn = math.cos(apart)
        cosine = 0.5 * (
            (1.0 + turn) * math.cos(first - second) - (1.0 - turn) * math.cos(first + second)
        )
        return np.floor(_GEO_RADIUS * math.acos(min(1.0, max(-1.0, cosine))) + 1.0)
    sine_half, cosine_half = math.sin(apart / 2.0), math.cos(apart / 2.0)
    far, near = sine_half * sine_half, cosine_half * cosine_half
    east = math.cos(second) * math.sin(apart)
    north = math.sin(first + second) * far - math.sin(first - second) * near
    along = math.cos(first - second) * near - math.cos(first + second) * far
    arc = math.atan2(math.sqrt(east * east + north * north), along)
    return np.floor(_GEOM_RADIUS * arc + 1.0) if kind == GEOM else _MEAN_EARTH_RADIUS * arc
