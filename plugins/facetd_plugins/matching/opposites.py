"""Likely partners in a heaviest matching of points (Fekete, Meijer, Rohe and Tietze, 2002).

No matching outweighs the distances of all points from a centre, and one whose edges pass close to
the geometric median nearly reaches that. So a point's partner lies about opposite it.
"""

import numpy as np

from facetd.api import Floats, Indices

_MEDIAN_STEPS = 100


def opposite_points(coordinates: Floats, count: int) -> Indices:
    """For each of two or more points, up to `count` others in angular order from its opposite."""
    size = len(coordinates)
    centred = coordinates - coordinates[0]
    centred /= np.abs(centred).max() or 1.0
    centred -= centred.mean(axis=0)
    # Points in space are seen in the plane in which they spread most.
    plane = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -2:]
    places = plane[:, 0] + 1j * plane[:, 1]
    median = 0j
    for _ in range(_MEDIAN_STEPS):  # Weiszfeld's iteration.
        median = np.average(places, weights=1 / (np.abs(places - median) + 1e-12))
    order = np.angle(places - median).argsort(kind="stable").astype(np.int32)
    steps = np.arange(size // 2, min(size // 2 + count, size))
    opposites = np.empty((size, len(steps)), np.int32)
    opposites[order] = order[(np.arange(size)[:, None] + steps) % size]
    return opposites
