"""Where to draw nodes: on their coordinates, on a map, by their distances or on a circle."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from facetd.api import Floats
from facetd_plugins.graphs.kinds import GEO, MATRIX
from facetd_plugins.graphs.metric import Metric

MOST_ON_CIRCLE = 100
"""Beyond so many nodes, the chords of a circle show nothing."""
_LANDMARKS = 40
_LEAST_FIT = 0.7
"""The share of the distances' spread that two dimensions must explain."""


class Placement(NamedTuple):
    positions: Floats
    guides: tuple[Floats, ...] = ()
    """Parallels and meridians."""
    remark: str = ""
    """For the caption, if the positions are not the input's own."""


def circle(size: int) -> Floats:
    """Clockwise from the top."""
    angles = np.linspace(0, 2 * math.pi, size, endpoint=False)
    return np.column_stack([np.sin(angles), np.cos(angles)])


def on_circle(size: int) -> Placement:
    return Placement(circle(size), remark="Positions on the circle say nothing about distance.")


def place(metric: Metric) -> Placement | None:
    """None for a matrix that no plane resembles."""
    if metric.kind == MATRIX:
        return from_distances(metric.matrix)
    return _on_map(metric) if metric.kind >= GEO else Placement(metric.coordinates[:, :2])


def from_distances(matrix: Floats) -> Placement | None:
    """Classical scaling of a few landmarks, from which the other points are triangulated.

    The two ways between points are averaged. A missing distance counts as the longest.
    """
    size = len(matrix)
    if size < 3:
        return None
    landmarks = np.linspace(0, size - 1, min(size, _LANDMARKS)).astype(np.int64)
    apart = np.maximum(matrix[landmarks] / 2 + matrix[:, landmarks].T / 2, 0)
    apart[np.arange(len(landmarks)), landmarks] = 0
    longest = apart[np.isfinite(apart)].max() or 1.0
    squares = np.minimum(apart / longest, 1) ** 2
    squares -= squares[:, landmarks].mean(axis=1, keepdims=True)
    inner = squares[:, landmarks]
    spreads, axes = np.linalg.eigh(-0.5 * (inner - inner.mean(axis=0)))
    if not spreads[-2:].sum() > _LEAST_FIT * spreads[spreads > 0].sum():
        return None
    positions = squares.T @ (axes[:, :-3:-1] / np.sqrt(np.maximum(spreads[:-3:-1], 1e-6)))
    return Placement(positions, remark="Positions are estimated from the distances.")


def _on_map(metric: Metric) -> Placement:
    latitudes, longitudes = metric.angles.T
    around = np.sort(longitudes % math.tau)
    gaps = np.diff(around, append=around[0] + math.tau)
    # The map is cut where there are no points, which need not be the date line.
    middle = float(around[gaps.argmax()] + gaps.max() / 2 - math.pi)
    longitudes = (longitudes - middle + math.pi) % math.tau - math.pi
    level = float(latitudes.min() + latitudes.max()) / 2
    reach = max(float(np.ptp(latitudes)), float(np.ptp(longitudes)) * math.cos(level), 1e-6)
    is_world = reach > 2 or np.ptp(longitudes) > math.pi

    def project(latitude: Floats, longitude: Floats) -> Floats:
        if is_world:  # Kavrayskiy's seventh projection.
            x = 1.5 * longitude * np.sqrt(np.maximum(1 / 3 - (latitude / math.pi) ** 2, 0))
            return np.stack([x, latitude], axis=-1)
        # Lambert's azimuthal equal-area projection.
        ahead, up = np.cos(latitude) * np.cos(longitude), np.sin(latitude)
        facing = math.sin(level) * up + math.cos(level) * ahead
        flat = [
            np.cos(latitude) * np.sin(longitude),
            math.cos(level) * up - math.sin(level) * ahead,
        ]
        return np.stack(flat, axis=-1) * np.sqrt(2 / np.maximum(1 + facing, 0.1))[..., None]

    guides = _graticule(project, level, middle, math.pi if is_world else reach)
    return Placement(project(latitudes, longitudes), guides, "North is up.")


def _graticule(
    project: Callable[[Floats, Floats], Floats], level: float, middle: float, reach: float
) -> tuple[Floats, ...]:
    round_steps = (digit * 10.0**power for power in range(-5, 2) for digit in (1, 2, 5))
    step = math.radians(min(30, next(s for s in round_steps if s >= math.degrees(reach) / 7)))
    south, north = max(level - reach, -math.pi / 2), min(level + reach, math.pi / 2)
    east = min(math.pi, 2 * reach / max(math.cos(level), 0.2))

    def multiples(low: float, high: float) -> Floats:
        return (
            step * np.arange(math.ceil(low / step), high / step + 1e-9, dtype=np.float64)[:, None]
        )

    parallels = multiples(south, north), np.linspace(-east, east, 49)
    meridians = np.linspace(south, north, 25), multiples(middle - east, middle + east) - middle
    return (*project(*np.broadcast_arrays(*parallels)), *project(*np.broadcast_arrays(*meridians)))
