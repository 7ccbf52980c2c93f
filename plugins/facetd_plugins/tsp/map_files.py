"""A route on the globe as GeoJSON (RFC 7946) and GPX 1.1, for maps and navigation devices.

The text is put together directly, as building a tree first takes seconds for a large route.
"""

import html
import json
import math
import re
from collections.abc import Mapping, Sequence
from json.encoder import encode_basestring
from typing import Any

import numpy as np

from facetd.api import Floats

_NOT_IN_XML = re.compile("[\x01-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DECIMALS = 12
"""Of a coordinate that is computed here. The next digits would be rounding error."""
_LEAST_WITHOUT_EXPONENT = 1e-4


def map_files(
    degrees: Floats, labels: Sequence[Any], name: str, facts: Mapping[str, Any]
) -> dict[str, str]:
    """The files of a round trip, from the latitude, longitude and label of each stop in turn.

    `facts` become properties of the GeoJSON line.
    """
    latitudes, longitudes = degrees[:, 0], _within_180(degrees[:, 1])
    norths, easts = _decimals(latitudes), _decimals(longitudes)
    positions = [f"[{east},{north}]" for east, north in zip(easts, norths, strict=True)]
    line = _line(latitudes, longitudes, positions)
    return {
        "tour.geojson": _geojson(line, {"name": name, **facts}, positions, labels),
        "tour.gpx": _gpx(name, norths, easts, labels),
    }


def _within_180(longitudes: Floats) -> Floats:
    turned = np.round(longitudes - np.copysign(360, longitudes), _DECIMALS)
    return np.where(np.abs(longitudes) > 180, turned, longitudes)


def _decimals(numbers: Floats) -> list[str]:
    """The shortest digits that give each number, without the exponent that GPX forbids."""
    texts = list(map(repr, numbers.tolist()))
    for index in np.flatnonzero((np.abs(numbers) < _LEAST_WITHOUT_EXPONENT) & (numbers != 0)):
        texts[index] = np.format_float_positional(numbers[index])
    return texts


def _line(latitudes: Floats, longitudes: Floats, positions: list[str]) -> str:
    """The geometry of the closed line, in several pieces if it crosses the antimeridian."""
    latitudes, longitudes = (np.append(each, each[0]) for each in (latitudes, longitudes))
    positions = [*positions, positions[0]]
    pieces: list[list[str]] = [[]]
    first = 0
    for leg in np.flatnonzero(np.abs(np.diff(longitudes)) > 180).tolist():
        start, end = longitudes[leg : leg + 2].tolist()
        before, after = 180 - abs(start), 180 - abs(end)
        share = before / (before + after) if before else 0.0
        latitude = round(float(np.interp(share, (0, 1), latitudes[leg : leg + 2])), _DECIMALS)
        side = math.copysign(180, start)
        # A stop on the antimeridian is itself the end of its piece.
        pieces[-1] += positions[first : leg + 1] + [f"[{side},{latitude}]"] * bool(before)
        pieces.append([f"[{-side},{latitude}]"] * bool(after or not before))
        first = leg + 1
    pieces[-1] += positions[first:]
    lines = [f"[{','.join(piece)}]" for piece in pieces if len(piece) > 1]
    if len(lines) == 1:
        return f'{{"type":"LineString","coordinates":{lines[0]}}}'
    return f'{{"type":"MultiLineString","coordinates":[{",".join(lines)}]}}'


def _geojson(
    line: str, properties: Mapping[str, Any], positions: list[str], labels: Sequence[Any]
) -> str:
    names = (label if type(label) is int else encode_basestring(str(label)) for label in labels)
    features = [f'{{"type":"Feature","properties":{json.dumps(properties)},"geometry":{line}}}']
    features += (
        f'{{"type":"Feature","properties":{{"position":{stop},"name":{name}}},'
        f'"geometry":{{"type":"Point","coordinates":{position}}}}}'
        for stop, (name, position) in enumerate(zip(names, positions, strict=True), 1)
    )
    return '{"type":"FeatureCollection","features":[\n' + ",\n".join(features) + "\n]}\n"


def _gpx(name: str, norths: list[str], easts: list[str], labels: Sequence[Any]) -> str:
    """A route that ends at its first stop. In GPX the longitude 180 is written as −180."""
    points = [
        f'<rtept lat="{north}" lon="{"-180.0" if east == "180.0" else east}">'
        f"<name>{label}</name></rtept>"
        for north, east, label in zip(norths, easts, _xml(labels), strict=True)
    ]
    head = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<gpx version="1.1" creator="facetd" xmlns="http://www.topografix.com/GPX/1/1">\n'
        f"<rte><name>{_xml([name])[0]}</name>"
    )
    return "\n".join([head, *points, points[0], "</rte>\n</gpx>\n"])


def _xml(labels: Sequence[Any]) -> list[str]:
    """The labels as XML text. They are escaped all at once, with a null between each two."""
    joined = "\0".join([str(label).replace("\0", "\ufffd") for label in labels])
    return html.escape(_NOT_IN_XML.sub("\ufffd", joined), quote=False).split("\0")
