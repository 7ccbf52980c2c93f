"""The points of GeoJSON (RFC 7946), and of its forerunner, which may name another `crs`."""

import re
from collections.abc import Iterator
from typing import Any

from facetd.api import InputError
from facetd.intake.documents.fields import Record, flattened
from facetd.intake.documents.grid import DocumentContext, Grid, Number
from facetd.intake.documents.json_tree import JsonNode
from facetd.intake.documents.stops import Stops

_OTHER_SHAPES = ("LineString", "MultiLineString", "Polygon", "MultiPolygon")
_TYPES = ("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint")
_BOOKKEEPING = ("id", "totalFeatures", "numberMatched", "numberReturned")
# EPSG numbers most systems in degrees from 4000, such as WGS84 (4326) and ETRS89 (4258).
_IN_DEGREES = re.compile(r"(CRS:?(84|83|27)h?|WGS ?84|\b(4\d\d\d|6318|6668|7844))$", re.IGNORECASE)
_MERCATOR = re.compile(r"\b(3857|3395|3785|900913|102100)$")


def is_geojson(value: Any) -> bool:
    """Whether a value is a GeoJSON object, or an array of them."""
    first = value[0] if type(value) is list and value else value
    if type(first) is not dict:
        return False
    if first.get("type") in _TYPES + _OTHER_SHAPES:
        return not first.keys().isdisjoint(("features", "geometry", "geometries", "coordinates"))
    geometry = first.get("geometry")
    return "properties" in first and type(geometry) is dict and "coordinates" in geometry


def geojson_grid(root: JsonNode, context: DocumentContext) -> Grid:
    stops = Stops("GeoJSON", root.line, context)
    systems: set[str] = set()
    has_heights = False
    for feature, line in _features(root, systems):
        is_bare = "coordinates" in feature or "geometries" in feature
        geometry = feature.get("geometry", feature if is_bare else None)
        properties = _properties(feature)
        positions = _positions(geometry, stops, systems, line)
        for position in positions:
            if type(position) is not list or len(position) < 2:
                cause = "a point does not have two coordinates"
                raise InputError(cause, "Give [longitude, latitude].", line=line)
            has_heights = has_heights or (len(position) > 2 and position[2] not in ("0", "0.0"))
            stops.add(position[1], position[0], properties, line)
    if type(root.value) is dict:
        numbers = (key for key, value in root.value.items() if type(value) is Number)
        context.warn_of_unread([key for key in numbers if key not in _BOOKKEEPING])
    planar = _is_planar(systems, stops, context, root.line)
    if planar and has_heights:
        context.warn("The points have a third coordinate, which was passed over.")
    return stops.grid(planar=planar)


def _features(node: JsonNode, systems: set[str]) -> Iterator[tuple[Record, int]]:
    """The features or bare geometries within a node, each with its line."""
    if type(node.value) is dict:
        _note_system(node.value, systems)
        if node.value.get("type") != "FeatureCollection":
            yield node.value, node.line
            return
        if type(node.value.get("features")) is not list:
            cause = "the FeatureCollection has no array of features"
            raise InputError(cause, "Export it again.", line=node.line)
        node = node.children()["features"]
    children: dict[int, JsonNode] = {}
    for at, (feature, line) in enumerate(zip(node.value, node.entry_lines(), strict=True)):
        if type(feature) is not dict:
            raise InputError("a feature is not an object", "Remove it.", line=line)
        if "features" in feature or "crs" in feature:
            children = children or node.children()
            yield from _features(children[at], systems)
        else:
            yield feature, line


def _properties(feature: Record) -> Record:
    properties = feature.get("properties")
    properties = flattened(properties) if type(properties) is dict else {}
    for key in ("id", "name"):
        if type(feature.get(key)) is not dict and key in feature and key not in properties:
            properties = {**properties, key: feature[key]}
    return properties


def _positions(geometry: Any, stops: Stops, systems: set[str], line: int) -> list[Any]:
    """The positions of a geometry's points. Its other parts are counted in `stops`."""
    kind = geometry.get("type") if type(geometry) is dict else None
    if kind in _OTHER_SHAPES:
        stops.others[kind] += 1
        return []
    if geometry and kind not in ("Point", "MultiPoint", "GeometryCollection"):
        cause = f"a geometry has the type {kind!r:.40}, which GeoJSON does not know"
        raise InputError(cause, "Give each stop the type 'Point'.", line=line)
    parts = geometry and geometry.get(
        "geometries" if kind == "GeometryCollection" else "coordinates"
    )
    if not parts:
        stops.others["without geometry"] += 1
        return []
    _note_system(geometry, systems)
    if kind == "Point" or type(parts) is not list:
        return [parts]
    if kind == "MultiPoint":
        return parts
    return [position for part in parts for position in _positions(part, stops, systems, line)]


def _note_system(member: Record, systems: set[str]) -> None:
    if system := member.get("crs"):
        details = system.get("properties") if type(system) is dict else None
        if type(details) is dict:
            system = details.get("name") or details.get("code") or details.get("href")
        systems.add(str(system)[:100])


def _is_planar(systems: set[str], stops: Stops, context: DocumentContext, line: int) -> bool:
    projected = [system for system in systems if not _IN_DEGREES.search(system)]
    if projected and len(systems) > 1:
        cause = "the points are in several coordinate systems"
        raise InputError(cause, "Export them all in WGS84.", line=line)
    if not projected:
        return False
    remedy = "For distances on the globe, export them in WGS84."
    if _MERCATOR.search(projected[0]):
        context.warn(
            f"The points are in Mercator's projection, which stretches distances. {remedy}"
        )
    elif all(abs(float(value)) <= 180 for value in stops.latitudes + stops.longitudes):
        context.warn(f"The points in {projected[0]} were read as planar, not as degrees. {remedy}")
    return True
