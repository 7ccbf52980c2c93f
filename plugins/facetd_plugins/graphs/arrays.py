"""Checks on the arrays from which the library builds a graph."""

from facetd.api import Floats, InputError
from facetd_plugins.graphs.metric import Metric, coordinate_metric, off_the_globe


def globe_metric(degrees: Floats) -> Metric:
    if degrees.ndim != 2 or degrees.shape[1] != 2:
        raise InputError(
            f"latitude_longitude has the shape {degrees.shape}", "Give two numbers for each node."
        )
    outside = off_the_globe(degrees)
    if outside.any():
        raise InputError(
            f"{degrees[outside.argmax()].tolist()} is not on the globe",
            "Give degrees, latitude first.",
        )
    return coordinate_metric("GREAT_CIRCLE", degrees)
