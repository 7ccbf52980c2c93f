"""The symmetric travelling salesman problem, built from arrays."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Floats, InputError, Model, Problem
from facetd_plugins.graphs.metric import Metric, coordinate_metric, matrix_metric
from facetd_plugins.tsp.model import TspModel


class Tsp(Problem):
    """The shortest round trip that visits every city once."""

    name = "tsp"

    def build(
        self,
        points: ArrayLike | None = None,
        *,
        distances: ArrayLike | None = None,
        latitude_longitude: ArrayLike | None = None,
        labels: Sequence[Any] | None = None,
        fixed_edges: ArrayLike | None = None,
    ) -> TspModel:
        """From one of `points`, `distances` and `latitude_longitude`.

        `points` has two or three columns, and gives unrounded Euclidean distances. `distances` is
        a symmetric matrix, whose diagonal is ignored. `latitude_longitude` is in degrees, and
        gives great-circle kilometres. `labels` name the cities in results. Every tour must use
        the `fixed_edges`, which are pairs of row indices, counted from 0.
        """
        if sum(given is not None for given in (points, distances, latitude_longitude)) != 1:
            raise InputError(
                "a TSP needs exactly one of points, distances and latitude_longitude",
                "Pass one of them.",
            )
        if points is not None:
            metric = coordinate_metric("EUCLIDEAN", _floats(points, "points"))
        elif distances is not None:
            metric = matrix_metric(_floats(distances, "distances"))
        else:
            metric = _on_globe(_floats(latitude_longitude, "latitude_longitude"))
        return TspModel(metric, labels=_distinct(labels), fixed_edges=fixed_edges)

    def samples(self) -> Iterable[Model]:
        """Scattered points, a matrix with no geometry behind it, and a figure that branches."""
        rng = np.random.default_rng(1)
        yield TspModel(coordinate_metric("EUC_2D", rng.integers(0, 10_000, (150, 2))))
        upper = np.triu(rng.integers(1, 1000, (60, 60)), 1)
        yield TspModel(matrix_metric(upper + upper.T))
        yield TspModel(coordinate_metric("EUC_2D", _spoked_triangle(7)))


def _spoked_triangle(steps: int) -> Floats:
    """Points along a triangle's sides and spokes: many tours tie, so cuts leave a gap."""
    corners = 10_000 * np.exp(2j * np.pi * np.arange(3) / 3)
    shares = np.arange(steps)[:, None] / steps
    sides = corners + (np.roll(corners, 1) - corners) * shares
    points = np.concatenate([sides.ravel(), (corners * shares[1:-1]).ravel(), [0]])
    return np.column_stack([points.real, points.imag]).round()


def _floats(given: Any, name: str) -> Floats:
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked entries", "Give a number for each.")
    try:
        array = np.asarray(given)
        if array.dtype.kind not in "biufO":
            raise TypeError
        values = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} is not a dense, rectangular array of real numbers",
            "Pass a NumPy array, or lists of equal length.",
        ) from None
    if array.dtype.kind != "f" and array.ndim == 2:
        inexact = np.isfinite(values) & (np.abs(values) >= 2.0**53)
        if name == "distances":
            np.fill_diagonal(inexact, False)
        if inexact.any():
            raise InputError(
                f"{name} has entries outside ±2^53, the range in which whole numbers are exact",
                "Use a larger unit.",
            )
    return values


def _distinct(labels: Sequence[Any] | None) -> list[Any] | None:
    if labels is None:
        return None
    if not isinstance(labels, Iterable):
        raise InputError("labels is not a sequence", "Give one label for each city.")
    listed = list(labels)
    for label, count in Counter(map(str, listed)).most_common(1):
        if count > 1:
            raise InputError(f"{count} cities have the label {label!r}", "Give each its own.")
    return listed


def _on_globe(degrees: Floats) -> Metric:
    if degrees.ndim != 2 or degrees.shape[1] != 2:
        raise InputError(
            f"latitude_longitude has the shape {degrees.shape}", "Give two numbers for each city."
        )
    outside = (np.abs(degrees) > [90, 360]).any(axis=1)
    if outside.any():
        raise InputError(
            f"{degrees[outside.argmax()].tolist()} is not on the globe",
            "Give degrees, latitude first.",
        )
    return coordinate_metric("GREAT_CIRCLE", degrees)
