"""The points of GPX and KML."""

import re

from facetd.api import InputError
from facetd.intake.documents.fields import Record
from facetd.intake.documents.grid import DocumentContext, Grid
from facetd.intake.documents.stops import Stops
from facetd.intake.documents.xml_tree import Element
from facetd.intake.options import advice

_GPX_POINTS = {"waypoints": "wpt", "routes": "rtept", "tracks": "trkpt"}
_KML_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "Track", "Model")
_KML_FIELDS = ("name", "description", "address")


def gpx_grid(root: Element, context: DocumentContext) -> Grid:
    """The waypoints, or else the points of the routes. A track is read only on request."""
    parts = {name: found for name, tag in _GPX_POINTS.items() if (found := [*root.within(tag)])}
    stops = Stops("GPX", root.line, context)
    if not parts:
        return stops.grid()
    if list(parts) == ["tracks"] and context.options.sheet is None:
        raise InputError(
            "the GPX file holds only a recorded track, which is not a list of stops",
            f"Export waypoints or, to visit every point of the track, {advice('sheet', 'tracks')}.",
            line=parts["tracks"][0].line,
        )
    chosen = context.choose(list(parts), next(iter(parts)), root.line)
    context.warn_of_choice(chosen, [name for name in parts if name != chosen])
    if chosen == "routes" and (routes := len(root.all("rte"))) > 1:
        context.warn(f"The points of all {routes} routes were read as one list.")
    for point in parts[chosen]:
        position = point.attributes
        stops.add(position.get("lat"), position.get("lon"), _gpx_fields(point), point.line)
    return stops.grid()


def _gpx_fields(element: Element) -> Record:
    fields: Record = {}
    for child in element.children:
        if child.children and child.tag != "link":
            fields = _gpx_fields(child) | fields
        elif text := child.text:
            fields[child.tag] = text
    return fields


def kml_grid(root: Element, context: DocumentContext) -> Grid:
    """The points of the placemarks in all folders."""
    stops = Stops("KML", root.line, context)
    for feature in root.within("Placemark", "NetworkLink"):
        if feature.tag == "NetworkLink":
            stops.others["NetworkLink (links are not followed)"] += 1
            continue
        shapes, fields = list(feature.within(*_KML_SHAPES)), _kml_fields(feature)
        if not shapes:
            stops.others["without geometry"] += 1
        for shape in shapes:
            if shape.tag == "Point":
                stops.add(*_latitude_and_longitude(shape), fields, feature.line)
            else:
                stops.others[shape.tag] += 1
    return stops.grid()


def _latitude_and_longitude(point: Element) -> tuple[str, str]:
    text = point.text_of("coordinates")
    parts = text.split(",")
    if len(parts) not in (2, 3) or re.search(r"\d\s+[-\d]", text):
        raise InputError(
            f"{text[:60]!r} is not the position of one point",
            "Give longitude,latitude with a point as the decimal mark.",
            line=point.line,
        )
    return parts[1], parts[0]


def _kml_fields(placemark: Element) -> Record:
    fields: Record = {}
    for child in placemark.children:
        if child.tag in _KML_FIELDS:
            fields[child.tag] = child.text
        elif child.tag == "ExtendedData":
            for data in child.within("Data", "SimpleData"):
                name = data.attributes.get("name") or "data"
                if not fields.get(name):
                    fields[name] = data.text_of("value") if data.tag == "Data" else data.text
    return fields
