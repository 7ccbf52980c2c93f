import itertools
import json
import random

import networkx as nx
import pytest

import facetd
from tests.intake.documents.reading import read, refusal

TIMES = [[0, 12, 30], [14, 0, None], [27, 19, 0]]
CELLS = [["0", "12", "30"], ["14", "0"], ["27", "19", "0"]]
NAMES = ["Mill", "Quay", "Forge"]


def waypoints(names, order=None):
    return [{"name": names[k], "location": [k, 50]} for k in order or range(len(names))]


def osrm(times=TIMES, names=NAMES, **more):
    places = waypoints(names)
    return {"code": "Ok", "durations": times, "sources": places, "destinations": places} | more


def distance_matrix(times=TIMES, names=NAMES):
    def element(time):
        found = {"status": "OK", "duration": {"text": "1 min", "value": time}}
        return {"status": "ZERO_RESULTS"} if time is None else found

    rows = [{"elements": list(map(element, row))} for row in times]
    return {"destination_addresses": names, "origin_addresses": names, "rows": rows, "status": "OK"}


def route_matrix(times=TIMES):
    pairs = []
    for a, b in itertools.product(range(len(times)), range(len(times[0]))):
        time = times[a][b]
        pair = {"originIndex": a, "destinationIndex": b, "duration": time and f"{time}s"}
        pair["condition"] = "ROUTE_NOT_FOUND" if time is None else "ROUTE_EXISTS"
        pairs.append({"status": {}} | {key: value for key, value in pair.items() if value})
    random.Random(0).shuffle(pairs)
    return pairs


def labels(content):
    header, *rows = read(content)[0]
    return [row[0] for row in rows], header[1:]


@pytest.mark.parametrize(
    ("content", "corner", "names"),
    [
        (osrm(), "duration (s)", NAMES),
        ({"response": osrm()}, "duration (s)", NAMES),
        ({"code": "Ok", "distances": TIMES}, "distance (m)", "123"),
        (distance_matrix(), "duration (s)", NAMES),
        (route_matrix(), "duration (s)", "123"),
        ({"times": TIMES, "info": {"copyrights": []}}, "duration (s)", "123"),
        ({"sources_to_targets": {"distances": TIMES}, "units": "miles"}, "distance (mi)", "123"),
        ({"distance_matrix": TIMES}, "distance", "123"),
        ({"distanceMatrixKm": TIMES, "cities": NAMES}, "distance (km)", NAMES),
        ({"matrix": TIMES, "names": NAMES}, "", NAMES),
        ({"time_matrix": TIMES, "unit": "minutes"}, "duration (min)", "123"),
        (
            {"distances": TIMES, "sources": waypoints(NAMES), "destinations": waypoints(NAMES)}
            | {"metadata": {"query": {"units": "km"}}},
            "distance (km)",
            NAMES,
        ),
    ],
)
def test_every_answer_gives_a_labelled_table(content, corner, names):
    rows, warnings = read(content)
    expected = [[name, *cells] for name, cells in zip(names, CELLS, strict=True)]
    filled = [[cell for cell in row if cell != "-"] for row in rows]
    assert (filled, warnings) == ([[corner, *names], *expected], "")


@pytest.mark.parametrize(
    "content",
    [
        osrm(distances=[[0, 7, 7]] * 3),
        {"distance_matrix": [[0, 7, 7]] * 3, "time_matrix": TIMES},
        {"sources_to_targets": [[{"time": time, "distance": 7} for time in row] for row in TIMES]},
    ],
)
def test_distances_go_first_and_the_user_can_choose(content):
    rows, warnings = read(content)
    assert rows[0][0].startswith("distance") and rows[1][2] == "7" and "{sheet: " in warnings
    rows, warnings = read(content, sheet="durations")
    assert rows[0][0].startswith("duration") and rows[1][2] == "12" and not warnings


def test_places_are_known_by_location_and_not_by_street():
    streets = ["High St", "", "high st"]
    left, top = labels(osrm(names=streets, destinations=waypoints(streets, [2, 0, 1])))
    assert len({label.lower() for label in left}) == 3 and top == [left[2], left[0], left[1]]
    elsewhere = [{"name": name, "location": [k, 51]} for k, name in enumerate(streets)]
    left, top = labels(osrm(names=streets, destinations=elsewhere))
    assert len({label.lower() for label in left + top}) == 6


def test_two_stops_at_one_location_stay_two():
    places = waypoints(NAMES, [0, 1, 0])
    left, top = labels(osrm(sources=places, destinations=places))
    assert left == top and len(set(left)) == 3


def test_without_locations_zeros_show_the_same_places():
    assert labels(route_matrix([[5, 0, 6], [0, 7, 8], [9, 4, 0]])) == ([*"123"], [*"213"])
    for times in ([[5, 6], [7, 8]], [[0, 1, 2], [1, 0, 3]]):
        left, top = labels(route_matrix(times))
        assert not set(left) & set(top)


def test_records_beside_a_matrix_lend_their_names():
    assert labels({"sights": waypoints(NAMES), "distances": TIMES}) == (NAMES, NAMES)


def test_all_else_beside_a_matrix_is_named():
    beside = {"num_vehicles": 4, "demands": [0, 1, 2], "time_windows": [[0, 5]] * 3}
    rows, warnings = read({"name": "May", "distance_matrix": TIMES} | beside)
    assert len(rows) == 4 and all(repr(key) in warnings for key in beside)
    assert "'name'" not in warnings


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ({"code": "TooBig", "message": "Too many"}, "TooBig: Too many"),
        ({"error_message": "No key", "rows": [], "status": "REQUEST_DENIED"}, "DENIED: No key"),
        ([{"error": {"code": 400, "message": "No mask", "details": [{}]}}], "No mask"),
        ({"error": {"code": 6004, "message": "Too far"}, "info": {"engine": {}}}, "Too far"),
        (osrm(TIMES[:2]), "2 rows and 3 columns, for 3 origins"),
        (osrm([*TIMES[:2], [1]]), "a row has 1 values"),
        (route_matrix() * 2, "listed twice"),
        ([{"originIndex": 10**8, "duration": "1s"}], "most pairs are missing"),
    ],
)
def test_a_bad_answer_is_refused(content, cause):
    assert cause in refusal(content).cause


@pytest.mark.parametrize("answer", [osrm, distance_matrix, lambda times, _: route_matrix(times)])
def test_the_shortest_round_trip_of_an_answer(answer, tmp_path):
    generator, places = random.Random(1), range(5)
    times = [[generator.randint(1, 99) * (a != b) for b in places] for a in places]
    path = tmp_path / "answer.json"
    path.write_text(json.dumps(answer(times, ["High St", "", "High St", "", "Quay"])))
    tours = itertools.permutations(places)
    best = min(sum(times[tour[k - 1]][tour[k]] for k in places) for tour in tours)
    assert facetd.solve(path, strategy="atsp").objective == best


@pytest.mark.parametrize(
    "write", [lambda graph: "\n".join(nx.generate_graphml(graph)), nx.node_link_data]
)
def test_graphs_from_networkx(write):
    graph = nx.Graph()
    graph.add_edge("a", "b", hours=3, weight=1.125)
    graph.add_edge("b", "c", weight=2.5)
    expected = [["from", "to", "weight", "hours"], ["a", "b", "1.1250", "3"], ["b", "c", "2.5"]]
    assert read(write(graph)) == (expected, "")
    graph.add_node("d", prize=4)
    warnings = read(write(graph.to_directed()))[1]
    assert all(word in warnings for word in ("no edge were left out: 'd'", "'prize'", "directed"))


def test_links_may_refer_to_positions():
    nodes = [{"name": "a"}, {"name": "b"}]
    rows = read({"nodes": nodes, "links": [{"source": 1, "target": 0}]})[0]
    assert rows == [["from", "to"], ["b", "a"]]
    assert "not among" in refusal({"nodes": nodes, "links": [{"source": 2, "target": 0}]}).cause
