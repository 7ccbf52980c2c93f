import io
import json
import zipfile

import pytest

from facetd.api import InputError
from tests.intake.documents.reading import document, read, refusal

HEADER = ["name", "latitude", "longitude"]
TWO = [HEADER, ["Mill", "52.5", "4.25"], ["Quay", "-33.9", "151.2"]]
GPX = """<?xml version="1.0"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<metadata><name>Round</name></metadata>
{}
</gpx>"""
POINTS = """<{0} lon="4.25" lat="52.5"><name>Mill</name></{0}>
<{0} lat="-33.9" lon="151.2"><name><![CDATA[Quay]]></name></{0}>"""
TRACK = '<trk><trkseg><trkpt lat="1" lon="2"/><trkpt lat="3" lon="4"/></trkseg></trk>'
KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Round</name>
<Placemark><name>Mill</name><LookAt><longitude>9</longitude></LookAt>
 <Point><coordinates> 4.25, 52.5, 7 </coordinates></Point></Placemark>
<Folder><Folder><Placemark><name>Quay</name><gx:balloon/>
 <MultiGeometry><Point><coordinates>151.2,-33.9</coordinates></Point></MultiGeometry>
</Placemark></Folder></Folder>{}</Document></kml>"""


def point(*position):
    return {"type": "Point", "coordinates": position}


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return {"type": "FeatureCollection", **members, "features": features}


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return content.getvalue()


MILL, QUAY = feature(point(4.25, 52.5), name="Mill"), feature(point(151.2, -33.9, 12), name="Quay")
LINE = feature({"type": "LineString", "coordinates": [[0, 0], [1, 1]]})


@pytest.mark.parametrize(
    ("content", "format"),
    [
        (collection(MILL, QUAY), "GeoJSON"),
        ([MILL, QUAY], "GeoJSON"),
        ([collection(MILL), collection(QUAY)], "GeoJSON"),
        ({"name": "Round", "stops": collection(MILL, QUAY)}, "GeoJSON"),
        (f"{json.dumps(MILL)}\n{json.dumps(QUAY)}\n", "GeoJSON"),
        (f"\x1e{json.dumps(MILL)}\n\x1e{json.dumps(QUAY)}\n", "GeoJSON"),
        (GPX.format(POINTS.format("wpt")), "GPX"),
        (GPX.format(f"<rte><name>Round</name>{POINTS.format('rtept')}</rte>"), "GPX"),
        (KML.format(""), "KML"),
        (zipped(icon_png="", doc_kml=KML.format("")), "KMZ"),
    ],
)
def test_every_form_gives_the_same_stops(content, format):
    assert read(content) == (TWO, "")
    source = document(content)
    source.table()
    assert source.container == format


@pytest.mark.parametrize(
    "content",
    [
        {"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]},
        {"type": "GeometryCollection", "geometries": [point(1, 2), point(3, 4)]},
        feature({"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}),
    ],
)
def test_bare_geometries_have_no_names(content):
    assert read(content)[0] == [HEADER, ["", "2", "1"], ["", "4", "3"]]


def test_properties_follow_and_cannot_pass_for_the_position():
    stop = feature(point(1, 2), lat=9, X=8, NAME="a", load={"kg": 5}, open=True, note=None)
    assert read(collection(stop))[0] == [
        [*HEADER, "property lat", "property X", "load kg", "open", "note"],
        ["a", "2", "1", "9", "8", "5", "true"],
    ]


def test_extended_data_and_extensions_are_columns():
    data = """<Placemark><name>a</name><ExtendedData><Data name="demand"><value>5</value></Data>
    <SchemaData><SimpleData name="lon">7</SimpleData></SchemaData></ExtendedData>
    <Point><coordinates>1,2</coordinates></Point></Placemark>"""
    rows = read(f"<kml>{data}</kml>")[0]
    assert rows == [[*HEADER, "demand", "property lon"], ["a", "2", "1", "5", "7"]]
    data = '<wpt lat="2" lon="1"><extensions><my:demand>5</my:demand></extensions></wpt>'
    assert read(GPX.format(data))[0] == [[*HEADER, "demand"], ["", "2", "1", "5"]]


@pytest.mark.parametrize(
    ("system", "position", "axes", "warning"),
    [
        ("urn:ogc:def:crs:OGC:1.3:CRS84", (5, 52), ["latitude", "longitude"], ""),
        ("urn:ogc:def:crs:EPSG::4258", (5, 52), ["latitude", "longitude"], ""),
        ("urn:ogc:def:crs:EPSG::28992", (155000, 463000), ["x", "y"], ""),
        ("EPSG:3857", (155000, 463000), ["x", "y"], "Mercator"),
        ("local", (5, 52), ["x", "y"], "not as degrees"),
    ],
)
def test_a_projected_system_gives_planar_columns(system, position, axes, warning):
    crs = {"type": "name", "properties": {"name": system}}
    (header, row), warnings = read(collection(feature(point(*position)), crs=crs))
    assert header[1:] == axes
    assert row[1:] == list(map(str, position if "x" in axes else position[::-1]))
    assert warning in warnings and bool(warning) == bool(warnings)


def test_all_that_is_no_point_is_counted():
    rows, warnings = read(collection(LINE, MILL, feature(None), LINE, QUAY))
    assert rows == TWO and "2 LineString, 1 without geometry" in warnings
    others = "<Placemark><Polygon/></Placemark><NetworkLink/><Placemark/>"
    rows, warnings = read(KML.format(others))
    assert rows == TWO and all(f"1 {kind}" in warnings for kind in ("Poly", "Network", "without"))
    assert "no points, only 2 LineString" in refusal(collection(LINE, LINE)).cause


def test_a_number_beside_the_features_is_named():
    rows, warnings = read(collection(MILL, QUAY, capacity=50, numberReturned=2))
    assert rows == TWO and "holds 'capacity', which" in warnings


def test_a_track_is_read_only_on_request():
    assert "recorded track" in refusal(GPX.format(TRACK)).cause
    assert read(GPX.format(TRACK), sheet="tracks") == ([HEADER, ["", "1", "2"], ["", "3", "4"]], "")
    rows, warnings = read(GPX.format(TRACK + POINTS.format("wpt")))
    assert rows == TWO and "sheet: tracks" in warnings


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (GPX.format('\n<wpt lat="52,5" lon="4"/>'), 5, "'52,5' is not a coordinate"),
        (GPX.format('<wpt lat="52"/>'), 4, "lacks a coordinate"),
        (KML.replace("151.2,-33.9", "151,2,-33,9"), 5, "not the position of one point"),
        (KML.replace("151.2,-33.9", "1,2 3,4"), 5, "not the position of one point"),
        (f"{json.dumps(MILL)}\n{json.dumps(feature(point(1)))}", 2, "two coordinates"),
        (f"{json.dumps(MILL)}\n{json.dumps(feature({'type': 'point'}))}", 2, "'point'"),
    ],
)
def test_a_bad_point_is_refused_at_its_line(content, line, cause):
    error = refusal(content)
    assert error.line == line and cause in error.cause


def test_rows_have_the_lines_of_their_records():
    assert document(KML.format("")).table().lines.tolist() == [1, 2, 4]
    assert document("\n\n" + GPX.format(POINTS.format("wpt"))).table().lines.tolist() == [4, 6, 7]


def test_an_archive_is_bounded_and_checked():
    with pytest.raises(InputError, match="expands to more"):
        document(zipped(doc_kml=KML.format(" " * 10_000)), max_decompressed_size=5000)
    damaged = bytearray(zipped(doc_kml=KML.format("")))
    damaged[60] ^= 0xFF
    with pytest.raises(InputError, match="KMZ archive is damaged"):
        document(bytes(damaged))
    assert "only 'doc.kml'" in read(zipped(a_kml="<kml/>", doc_kml=KML.format("")))[1]
