"""The matrices that routing services answer with: OSRM and its kin, Valhalla and Google."""

import re
from collections.abc import Callable
from typing import Any

from facetd.api import InputError
from facetd.intake.documents.fields import Record, cell_budget, flattened
from facetd.intake.documents.grid import DocumentContext, Grid, Number
from facetd.intake.documents.json_tree import JsonNode, kinds
from facetd.intake.documents.matrices import Location, TravelMatrix, matrix_grid

_UNITS = {"kilometers": "km", "km": "km", "miles": "mi", "mi": "mi", "m": "m"}
_SECONDS = re.compile(r"\d+(\.\d+)?s", re.ASCII)
_INDEX = re.compile(r"\d{1,9}", re.ASCII)
_AGAIN = "Save the service's whole answer again."


def service_grid(root: JsonNode, context: DocumentContext) -> Grid | None:
    """The matrix in a service's answer, or None if the document is no such answer."""
    answer = root.value
    if type(answer) is list:
        if kinds(answer) != {dict}:
            return None
        if any("originIndex" in each or "destinationIndex" in each for each in answer):
            return _route_matrix(root, context)
        if len(answer) == 1:
            _refuse_error(answer[0], root.line)
        return None
    _refuse_error(answer, root.line)
    if "sources_to_targets" in answer:
        return _valhalla(root, context)
    rows = answer.get("rows")
    if type(rows) is list and rows and type(rows[0]) is dict and "elements" in rows[0]:
        return _distance_matrix(root, context)
    is_osrm = str(answer.get("code")).lower() == "ok"
    if is_osrm or {"sources", "destinations"} <= answer.keys():
        name = "OSRM table" if is_osrm else "openrouteservice matrix"
        return _plain_matrices(name, "durations", root, context)
    if type(answer.get("info")) is dict and "copyrights" in answer["info"]:
        return _plain_matrices("GraphHopper matrix", "times", root, context)
    return None


def _refuse_error(answer: Record, line: int) -> None:
    """An answer counts as an error only if it holds no table, since these keys are common."""
    if any(type(value) is list and value for key, value in answer.items() if key != "hints"):
        return
    error = answer["error"] if type(answer.get("error")) is dict else answer
    texts = [
        value
        for key in ("code", "status", "error", "message", "error_message", "errorMessage")
        if type(value := error.get(key)) is str and value
    ]
    if texts and texts[0].lower() not in ("ok", "success") and len(answer) <= 5:
        others = (value for key, value in answer.items() if key not in ("error", "info"))
        if dict not in map(type, others):
            raise InputError(
                f"the service answered with an error ({': '.join(texts)[:300]})",
                "Correct the request, and save the new answer.",
                line=line,
            )


def _measure(names: list[str], root: JsonNode, context: DocumentContext) -> str:
    """The first measure, unless the user chooses another."""
    if not names:
        raise InputError("the answer has no durations or distances", _AGAIN, line=root.line)
    chosen = context.choose(names, names[0], root.line)
    context.warn_of_choice(chosen, [name for name in names if name != chosen])
    return chosen


def _corner(measure: str, length_unit: Any = "m") -> str:
    if measure != "distances":
        return "duration (s)"
    unit = _UNITS.get(str(length_unit))
    return f"distance ({unit})" if unit else "distance"


def _plain_matrices(
    format: str, durations: str, root: JsonNode, context: DocumentContext
) -> Grid | None:
    answer, keys = root.value, {"distances": "distances", "durations": durations}
    measures = [name for name, key in keys.items() if type(answer.get(key)) is list]
    if not measures:
        return None
    measure = _measure(measures, root, context)
    node = root.children()[keys[measure]]
    unit = flattened(answer).get("metadata query units", "m")
    matrix = TravelMatrix(_corner(measure, unit), node.value, [node.line, *node.entry_lines()])
    if format.startswith("openroute") and "metadata" not in answer:
        format, matrix = "JSON matrix", matrix._replace(corner=measure.removesuffix("s"))
    if answer.get("fallback_speed_cells"):
        context.warn("For some pairs the service found no road, and gave an estimate instead.")
    read = {*keys.values(), "sources", "destinations", "fallback_speed_cells", "hints", "weights"}
    context.warn_of_unread(
        [key for key, value in answer.items() if key not in read and type(value) in (list, Number)]
    )
    return matrix_grid(format, matrix, *_places(answer.get("sources"), answer.get("destinations")))


def _places(origins: Any, destinations: Any) -> list[list[Location] | None]:
    """By location if all have one, since a name is often only that of the street."""
    if type(origins) is not list or type(destinations) is not list:
        return [None, None]
    points = [each if type(each) is dict else {"name": each} for each in origins + destinations]
    names = [str(name) if isinstance(name := each.get("name"), str) else "" for each in points]
    locations = list(map(_location, points))
    if not all(locations) and not any(names):
        return [None, None]
    places = list(map(Location, locations if all(locations) else names, names))
    return [places[: len(origins)], places[len(origins) :]]


def _location(point: Record) -> tuple[float, ...]:
    position = point.get("location") or point.get("name") or [point.get("lon"), point.get("lat")]
    is_known = type(position) is list and kinds(position) == {Number}
    return tuple(map(float, position)) if is_known else ()


def _element_matrix(
    corner: str, node: JsonNode, rows: list[Any], read: Callable[[Record], Any]
) -> TravelMatrix:
    """The matrix of a service that gives an object for each pair."""
    lines = node.entry_lines()
    for row, line in zip(rows, lines, strict=True):
        if type(row) is not list or kinds(row) != {dict}:
            raise InputError("a row does not have an object for each pair", _AGAIN, line=line)
    return TravelMatrix(corner, [list(map(read, row)) for row in rows], [node.line, *lines])


def _valhalla(root: JsonNode, context: DocumentContext) -> Grid:
    answer, node = root.value, root.children().get("sources_to_targets")
    if node is None:
        raise InputError("the answer has no matrix", _AGAIN, line=root.line)
    is_concise = type(node.value) is dict
    arrays = node.children() if is_concise else {}
    measures = [name for name in ("distances", "durations") if name in arrays or not is_concise]
    measure = _measure(measures, root, context)
    corner = _corner(measure, answer.get("units"))
    if is_concise:
        node = arrays[measure]
        matrix = TravelMatrix(corner, list(node.value), [node.line, *node.entry_lines()])
    else:
        key = "time" if measure == "durations" else "distance"
        matrix = _element_matrix(corner, node, node.value, lambda pair: pair.get(key))
    sides = [answer.get("sources"), answer.get("targets")]
    # Older versions wrap each list of places in another.
    sides = [side[0] if type(side) is list and kinds(side) == {list} else side for side in sides]
    return matrix_grid("Valhalla matrix", matrix, *_places(*sides))


def _distance_matrix(root: JsonNode, context: DocumentContext) -> Grid:
    """Google's Distance Matrix API, whose JavaScript client spells the keys in camel case."""
    answer, node = root.value, root.children()["rows"]
    rows = [row.get("elements") if type(row) is dict else None for row in node.value]
    pairs = _element_matrix("", node, rows, lambda pair: pair)
    found = set().union(*(pair for row in pairs.rows for pair in row))
    keys = {"distances": "distance", "durations": "duration", "traffic": "duration_in_traffic"}
    measure = _measure([name for name, key in keys.items() if key in found], root, context)

    def read(pair: Record) -> Any:
        if pair.get("status", "OK") != "OK":
            return None
        amount = pair.get(keys[measure])
        if type(amount) is not dict or type(amount.get("value")) is not Number:
            cause = f"a pair with the status OK has no {keys[measure]}"
            raise InputError(cause, _AGAIN, line=node.line)
        return amount["value"]

    sides = (
        answer.get(f"{side}_addresses", answer.get(f"{side}Addresses"))
        for side in ("origin", "destination")
    )
    matrix = _element_matrix(_corner(measure), node, rows, read)
    return matrix_grid("Google Distance Matrix", matrix, *_places(*sides))


def _route_matrix(root: JsonNode, context: DocumentContext) -> Grid:
    """Google's Routes API lists the pairs in any order, and leaves out every field that is zero."""
    keys = {"distances": "distanceMeters", "durations": "duration"}
    found = set().union(*root.value)
    measure = _measure([name for name, key in keys.items() if key in found], root, context)
    cells: dict[tuple[int, int], Any] = {}
    lines: dict[int, int] = {}
    for pair, line in zip(root.value, root.entry_lines(), strict=True):
        if "error" in pair:
            _refuse_error(pair, line)
        origin, destination = (pair.get(f"{end}Index", "0") for end in ("origin", "destination"))
        if not _INDEX.fullmatch(str(origin)) or not _INDEX.fullmatch(str(destination)):
            raise InputError("an index is not a whole number", _AGAIN, line=line)
        if (at := (int(origin), int(destination))) in cells:
            cause = f"origin {origin} and destination {destination} are listed twice"
            raise InputError(cause, "Save the answer to a single request.", line=line)
        cells[at] = _route_amount(pair, keys[measure], "condition" in found, line)
        lines.setdefault(at[0], line)
    height, width = (max(side) + 1 for side in zip(*cells, strict=True))
    if height * width > cell_budget(len(cells)):
        raise InputError("most pairs are missing from the matrix", _AGAIN, line=root.line)
    if missing := sum(a != b and (a, b) not in cells for a in range(height) for b in range(width)):
        context.warn(f"The answer lacks {missing:,} of the pairs, which count as having no route.")
    rows = [[cells.get((a, b)) for b in range(width)] for a in range(height)]
    starts = [root.line, *(lines.get(origin, root.line) for origin in range(height))]
    return matrix_grid("Google route matrix", TravelMatrix(_corner(measure), rows, starts))


def _route_amount(pair: Record, key: str, has_conditions: bool, line: int) -> Number | None:
    status = pair.get("status")
    if type(status) is dict and status.get("code", "0") != "0":
        return None
    # Without `condition` in the field mask, a pair with no route has neither measure.
    exists = "duration" in pair or "distanceMeters" in pair
    if not (pair.get("condition") == "ROUTE_EXISTS" if has_conditions else exists):
        return None
    amount = pair.get(key, Number("0"))
    if type(amount) is Number:
        return amount
    if key == "duration" and _SECONDS.fullmatch(str(amount)):
        return Number(amount[:-1])
    raise InputError(f"{amount!r:.40} is not a value for {key}", _AGAIN, line=line)
