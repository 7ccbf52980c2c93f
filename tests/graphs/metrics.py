"""Random metrics of every kind and awkward layout, and their full matrices."""

import numpy as np

from facetd_plugins.graphs.metric import coordinate_metric, distances, matrix_metric

PLANAR = ["EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "CEIL_2D", "ATT", "EUCLIDEAN"]
SPHERICAL = ["GEO", "GEOM", "GREAT_CIRCLE"]
KINDS = [*PLANAR, *SPHERICAL, "integer matrix", "real matrix"]


def random_metric(rng, kind, size):
    if kind.endswith("matrix"):
        half = rng.normal(0, 20, (size, size))
        half = half if kind == "real matrix" else half.round()
        return matrix_metric(half + half.T)
    points = rng.uniform(-1, 1, (size, 3))
    layout = rng.integers(6)
    if layout == 0:  # A grid with coincident points.
        points = (points * 2).round() / 2
    elif layout == 1:  # A line.
        points[:, 1:] = points[:, :1]
    elif layout == 2:  # Clusters.
        points = points / 100 + rng.uniform(-1, 1, (3, 3))[rng.integers(3, size=size)]
    if kind in SPHERICAL:
        return coordinate_metric(kind, points[:, :2] * [89, 179] * rng.choice([1e-4, 0.05, 1]))
    scale = rng.choice([3, 1000, 1e10])
    return coordinate_metric(kind, (points * scale).round(rng.choice([0, 3])))


def full_matrix(metric):
    """With an infinite diagonal."""
    tails, heads = np.indices((metric.size, metric.size))
    matrix = distances(metric, tails.ravel(), heads.ravel()).reshape(tails.shape)
    np.fill_diagonal(matrix, np.inf)
    return matrix
