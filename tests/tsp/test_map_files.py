import json
from xml.etree import ElementTree

import numpy as np
import pytest

from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.tsp.model import TspModel

GPX = "{http://www.topografix.com/GPX/1/1}"


def written(points, kind="GREAT_CIRCLE", tour=None, **options):
    """The GeoJSON features and the GPX points of a tour."""
    model = TspModel(coordinate_metric(kind, points), **options)
    files = model.files(np.arange(len(points)) if tour is None else np.array(tour))
    route = ElementTree.fromstring(files["tour.gpx"].encode()).findall(f"{GPX}rte/{GPX}rtept")
    return json.loads(files["tour.geojson"].encode())["features"], route


def test_the_stops_come_in_order_with_the_inputs_own_coordinates():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.uniform(-80, 80, (40, 2)), [[48.8566, 2.3522], [1e-5, -3e-7]]])
    tour = [0, *rng.permutation(np.arange(1, 42))]
    (line, *stops), route = written(points, tour=np.roll(tour, 5))
    closed = points[[*tour, 0]]
    assert line["geometry"] == {"type": "LineString", "coordinates": closed[:, ::-1].tolist()}
    assert [stop["geometry"]["coordinates"] for stop in stops] == points[tour, ::-1].tolist()
    assert [stop["properties"] for stop in stops] == [
        {"position": position, "name": city + 1} for position, city in enumerate(tour, 1)
    ]
    texts = [[stop.get("lat"), stop.get("lon")] for stop in route]
    assert np.array(texts, float).tolist() == closed.tolist()
    assert ["48.8566", "2.3522"] in texts and ["0.00001", "-0.0000003"] in texts


def test_labels_stay_text():
    labels = ['<a> & "b" \\', "Győr\n]]>", "bell\a\0", (1, 2)]
    features, route = written([[0, 0], [0, 1], [1, 1], [1, 0]], labels=labels, name="<&")
    assert [each["properties"]["name"] for each in features] == ["<&", *map(str, labels)]
    names = [stop.findtext(f"{GPX}name") for stop in route]
    assert names == [*labels[:2], "bell\ufffd\ufffd", "(1, 2)", labels[0]]


@pytest.mark.parametrize(
    ("points", "pieces"),
    [
        (
            [[40, 170], [50, 190.1]],
            [
                [[170, 40], [180, 44.975124]],
                [[-180, 44.975124], [-169.9, 50], [-180, 44.975124]],
                [[180, 44.975124], [170, 40]],
            ],
        ),
        ([[0, 170], [5, -180], [9, 170]], [[[170, 0], [180, 5]], [[180, 5], [170, 9], [170, 0]]]),
        ([[0, 180], [5, -170]], [[[-180, 0], [-170, 5], [-180, 0]]]),
        ([[0, 180], [5, -180]], [[[-180, 0], [-180, 5]], [[180, 5], [180, 0]]]),
        ([[3, 4]], [[[4, 3], [4, 3]]]),
    ],
)
def test_the_line_is_cut_at_the_antimeridian(points, pieces):
    (line, *_), route = written(points)
    found = line["geometry"]["coordinates"]
    assert line["geometry"]["type"] == ("MultiLineString" if len(pieces) > 1 else "LineString")
    lines = found if len(pieces) > 1 else [found]
    assert [np.round(each, 6).tolist() for each in lines] == pieces
    assert all(-180 <= float(stop.get("lon")) < 180 for stop in route)


def test_tsplibs_minutes_become_decimal_degrees():
    (line, *stops), _ = written([[38.24, -20.42], [-0.30, 9.06]], "GEO")
    assert [stop["geometry"]["coordinates"] for stop in stops] == [[-20.7, 38.4], [9.1, -0.5]]
    assert line["properties"]["unit"] == "km"


@pytest.mark.parametrize(
    ("kind", "north", "unit", "count"),
    [("GEOM", 50, "m", 4), ("GEO", 500, "km", 2), ("EUC_2D", 50, None, 2)],
)
def test_only_points_on_the_globe_are_mapped(kind, north, unit, count):
    model = TspModel(coordinate_metric(kind, [[north, 1], [2, 3]]))
    assert (model.objective_unit, len(model.files(np.arange(2)))) == (unit, count)
