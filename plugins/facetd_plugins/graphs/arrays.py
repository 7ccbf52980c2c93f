"""Checks on the arrays from which the library builds a graph."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from facetd.api import Indices, InputError
from facetd_plugins.generic.arrays import float_array
from facetd_plugins.graphs.metric import Metric, coordinate_metric, off_the_globe

_MOST_NODES = 100_000_000
_LATITUDE = re.compile(r"lat|lat+itud(e|ine)?|breite(ngrad)?")
_LONGITUDE = re.compile(r"lon|lng|long|long[it]+ud(e|ine)?|l(ä|ae?)nge(ngrad)?")
_NO_COORDINATE = re.compile(r"id|index|name|label|node|city|stop|demand|degree|weight|unnamed")


def planar_metric(points: Any) -> Metric:
    """A frame is refused if its header says that it holds something else than x, y and z."""
    if _headed(points, _LATITUDE) and _headed(points, _LONGITUDE):
        raise InputError(
            "points has the columns latitude and longitude, and degrees are not planar distances",
            "Pass it as latitude_longitude, or pass .to_numpy() if the plane is meant.",
        )
    is_coordinate = _headed(points, re.compile("[xyz]"))
    others = [at for at in _headed(points, _NO_COORDINATE) if at not in is_coordinate]
    if others and len(is_coordinate) >= 2:
        cause = f"points has the column {points.columns[others[0]]!r}, which is no coordinate"
        raise InputError(cause, "Select the columns of x and y.")
    return coordinate_metric("EUCLIDEAN", float_array(points, "points"))


def globe_metric(given: Any) -> Metric:
    """Latitude comes first, unless the header of a frame says otherwise."""
    degrees = float_array(given, "latitude_longitude")
    if degrees.ndim != 2 or degrees.shape[1] != 2:
        raise InputError(
            f"latitude_longitude has the shape {degrees.shape}", "Give two numbers for each node."
        )
    if _has_longitude_first(given):
        degrees = degrees[:, ::-1]
    outside = off_the_globe(degrees)
    if outside.any():
        raise InputError(
            f"{degrees[outside.argmax()].tolist()} is not on the globe",
            "Give degrees, latitude first.",
        )
    return coordinate_metric("GREAT_CIRCLE", np.ascontiguousarray(degrees))


def edge_pairs(edges: Any, labels: Sequence[Any] | None) -> tuple[int, Indices, Indices]:
    """The number of nodes, and the two ends of each of a user's edges, counted from 0."""
    pairs = float_array(edges, "edges")
    pairs = pairs if pairs.size else pairs.reshape(0, 2)
    size = _MOST_NODES if labels is None else len(labels)
    remedy = f"Give pairs of nodes, counted from 0 to at most {size - 1}."
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"edges has the shape {pairs.shape}", remedy)
    if not (valid := (pairs >= 0) & (pairs < size) & (pairs == np.rint(pairs))).all():
        raise InputError(f"there is no node {pairs.flat[valid.argmin()]:g}", remedy)
    tails, heads = np.array(pairs.T, np.int32, order="C")
    return int(pairs.max(initial=-1)) + 1 if labels is None else size, tails, heads


def _has_longitude_first(given: Any) -> bool:
    latitudes, longitudes = _headed(given, _LATITUDE), _headed(given, _LONGITUDE)
    if len(latitudes) == 1 or len(longitudes) == 1:
        return latitudes == [1] or longitudes == [0]
    if latitudes or longitudes:
        is_clear = latitudes == longitudes  # As in `lat_lon_0` and `lat_lon_1`.
    else:
        is_clear = _headed(given, re.compile("x|east(ing)?")) != [0]
    if not is_clear:
        raise InputError(
            f"the columns {list(given.columns)} are not latitude and longitude in a known order",
            "Call them latitude and longitude.",
        )
    return False


def _headed(given: Any, word: re.Pattern[str]) -> list[int]:
    """The columns of a frame that have such a word in their header, as `pickupLat` has `lat`."""
    headers = (
        re.sub("(?<=[a-z])(?=[A-Z])", " ", str(cell)) for cell in getattr(given, "columns", ())
    )
    words = (re.findall(r"[^\W\d_]+", header.lower()) for header in headers)
    return [column for column, each in enumerate(words) if any(map(word.fullmatch, each))]
