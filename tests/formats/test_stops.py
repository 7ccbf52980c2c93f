"""Lists of stops and of distances, in the forms that people have."""

import itertools
import math

import pytest

from facetd.api import InputError

STOPS = {"Ayr": (55.46, -4.63), "Bath": (51.38, -2.36), "Deal": (51.22, 1.4), "Ely": (52.4, 0.26)}
ROADS = {"ab": 4, "ac": 9, "ad": 3, "bc": 5, "bd": 8, "cd": 6}
"""The best round trip is a, b, c, d."""


def kilometres(one, other):
    (a, p), (b, q) = map(math.radians, one), map(math.radians, other)
    cosine = math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(p - q)
    return 6371.0088 * math.acos(cosine)


SHORTEST = min(
    sum(map(kilometres, tour, tour[1:] + tour[:1]))
    for tour in itertools.permutations(STOPS.values())
)


def stops(header, row):
    rows = [row.format(name=name, lat=lat, lon=lon) for name, (lat, lon) in STOPS.items()]
    return "\n".join([header, *rows, ""]).lstrip()


def square(corner="", top=True, side=True, diagonal="0", changed=()):
    cells = {pair: str(length) for pair, length in ROADS.items()} | dict(changed)
    rows = [
        [a] * side + [cells.get(a + b, cells.get(b + a, diagonal)) for b in "abcd"] for a in "abcd"
    ]
    return "".join(",".join(row) + "\n" for row in [[corner] * side + list("abcd")] * top + rows)


@pytest.mark.parametrize(
    ("header", "row", "warning"),
    [
        ("shop,drop_lat,drop_lng", "{name},{lat},{lon}", None),
        ("Ort,Längengrad,Breitengrad", "{name},{lon},{lat}", None),
        ("name,Lattitude,Longtitude", "{name},{lat},{lon}", None),
        ("name,homeLatitude,homeLongitude", "{name},{lat},{lon}", None),
        ("X,Y,name,lat,lon", "{lon},{lat},{name},{lat},{lon}", None),
        ("name,lat,lon,kg,opens", "{name},{lat},{lon},4,9", "'kg' and 'opens'"),
        ("name,where", '{name},"{lat}, {lon}"', "latitude and longitude, in that order"),
        ('name,"position (lon, lat)"', '{name},"[{lon}, {lat}]"', None),
        ("name,latlng", '{name},"({lat},{lon})"', None),
        ("geometry,name", "POINT ({lon} {lat}),{name}", "longitude and latitude"),
        ("geom,name", "SRID=4326;POINT Z ({lon} {lat} 9),{name}", None),
        ("name,lat,lon,hub_lat,hub_lon", "{name},{lat},{lon},50,1", "'hub_lat' and 'hub_lon'"),
    ],
)
def test_stops_on_the_globe(solve, header, row, warning):
    result = solve(stops(header, row))
    assert (result.problem, result.reading["unit"]) == ("tsp", "km")
    assert result.objective == pytest.approx(SHORTEST)
    assert set(result.solution["tour"]) == set(STOPS)
    assert [warning in text for text in result.warnings] == [True] * bool(warning)


def test_angles_in_degrees_and_minutes(solve):
    result = solve("name,lat,lon\na,10°30'N,20°15'36\"W\nb,5.5 S,3.25 E\n")
    assert result.objective == pytest.approx(2 * kilometres((10.5, -20.26), (-5.5, 3.25)))
    with pytest.raises(InputError, match=r"line 3.*not a latitude"):
        solve("name,lat,lon\na,10 N,20 W\nb,5 E,3 S\n")


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("who,p,q", {"latitude": "p", "longitude": "Q"}),
        ("who,p,q", {"latitude": 2, "longitude": 3, "label": 1}),
        ("", {"latitude": 2, "longitude": 3}),
        ("who,y,x", {"latitude": "y", "longitude": "x"}),
        ("who,lat,q", {"longitude": "q"}),
    ],
)
def test_the_user_says_which_column_is_what(solve, header, columns):
    result = solve(stops(header, "{name},{lat},{lon}"), **columns)
    assert (result.objective, result.warnings) == (pytest.approx(SHORTEST), [])
    assert result.reading["columns"].keys() == {"label", "latitude", "longitude"}


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"latitude": "north"}, "no column 'north'. The columns are: name, lat, lon"),
        ({"latitude": 7, "longitude": 2}, "no column 7"),
        ({"latitute": "lat"}, "no table has columns in the roles 'latitute'"),
        ({"latitude": "lat", "longitude": "lat"}, "two roles"),
        ({"degree": "lat", "x": "lon", "y": "name"}, "not a number"),
        ({"weight": "lat"}, "make up no table for tsp"),
    ],
)
def test_named_columns_that_do_not_fit(solve, columns, cause):
    with pytest.raises(InputError, match=cause):
        solve(stops("name,lat,lon", "{name},{lat},{lon}"), "tsp", **columns)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (stops("id,from_lat,from_lon,to_lat,to_lon", "{name},{lat},{lon},{lat},{lon}"), "both"),
        (stops("n,p,q,r", "{name},{lat},{lon},4"), "which of the 4 columns"),
        (stops("name,start,end", '{name},"{lat}, {lon}","{lat}, {lon}"'), "each of 'start'"),
        (stops("name,location 1,location 2", "{name},{lat},{lon}"), "latitude or the longitude"),
        (stops("name,at", '{name},"{lat}, {lon}"') + "Fife,unknown\n", "line 6.*not a point"),
    ],
)
def test_doubtful_coordinates_are_refused(solve, text, cause):
    with pytest.raises(InputError, match=cause):
        solve(text, "tsp")


def test_a_place_at_zero_gets_a_warning(solve):
    text = stops("name,lat,lon", "{name},{lat},{lon}") + "Fife,0,0\n"
    assert "Line 6 has latitude and longitude 0" in solve(text).warnings[0]


@pytest.mark.parametrize("strategy", ["tsp", "atsp"])
@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("0,1,2,3\n" + square(top=False, side=False), None),
        ("4\n" + square(top=False, side=False).replace(",", " "), None),
        (square(top=False, side=False, diagonal="x"), None),
        (square(diagonal="NA"), None),
        (square(changed={"ac": ""}), None),
        (square(changed={"ac": "-1"}), "no road"),
        ("id," + square("name").replace("\n", "\n7,").removesuffix("7,"), None),
        (square().replace(",a,b,c,d", ",V1,V2,V3,V4"), None),
        ("Origin,Destination,km\n" + "".join(f"{a},{b},{d}\n" for (a, b), d in ROADS.items()), ""),
        ("from,to,km\na,b,4\nb,c,5\nc,d,6\na,d,3\na,c,9\n", "Some pairs have no distance"),
    ],
)
def test_tables_and_lists_of_distances(solve, strategy, text, warning):
    result = solve(text, strategy)
    assert (result.status, result.objective) == ("optimal", 18)
    assert not result.warnings if warning is None else warning in " ".join(result.warnings)


def test_a_missing_road_is_not_used(solve):
    assert solve(square(changed={"ab": ""}), "tsp").objective == 9 + 5 + 8 + 3
    assert solve(square(changed={"ab": "-1", "ac": "-1"}), "tsp").status == "infeasible"


def test_one_way_distances_are_told_of_atsp(solve):
    for text in [square(changed={"ba": "7"}), "from,to,km\na,b,1\nb,a,2\nb,c,1\na,c,1\n"]:
        with pytest.raises(InputError, match=r"from a to b.*the way back.*atsp"):
            solve(text, "tsp")


def test_one_way_streets_keep_their_direction(solve):
    result = solve("from,to,km\na,b,1\nb,c,9\nc,d,1\nd,a,9\na,c,1\n", "atsp")
    assert (result.objective, result.solution["tour"]) == (20, list("abcd"))
    assert "one-way" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (square(changed={"ac": "0"}), "If 0 means that there is no road"),
        (square(changed={"ac": "-9"}), "Negative distances"),
        (square("profit"), "a route minimises them"),
        ("7\n9,5\n3,8,6\n4,4,2,5\n", "without its diagonal"),
    ],
)
def test_doubtful_distances_get_a_warning(solve, text, warning):
    assert warning in " ".join(solve(text, "tsp").warnings)


def test_a_square_that_is_called_distances_needs_no_strategy(solve):
    result = solve(square("distance (mi)"))
    assert (result.problem, result.objective, result.reading["unit"]) == ("tsp", 18, "mi")
    assert solve(square("minutes", changed={"ba": "7"})).problem == "atsp"


def test_tsplib_nodes_without_ids(solve):
    head = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    result = solve(head + "0 0\n3 0\n3 4\nEOF\n")
    assert (result.objective, "no ids" in result.warnings[0]) == (12, True)
    with pytest.raises(InputError, match="needs an id and 2 coordinates"):
        solve(head + "1 0\n2 0\n3 4\nEOF\n")


def test_named_places_with_a_surveyors_decimals_are_on_the_globe(solve):
    result = solve("Ayr,55.4586,-4.6292\nBath,51.3811,-2.3590\n", "tsp")
    assert result.objective == pytest.approx(2 * kilometres((55.4586, -4.6292), (51.3811, -2.359)))
    assert "look like degrees" in result.warnings[0]


def test_a_triangle_below_its_count(solve):
    assert solve("5\n4\n9 5\n3 8 6\n1 9 9 1\n", "tsp").objective == 4 + 5 + 6 + 1 + 1
