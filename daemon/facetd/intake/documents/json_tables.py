"""Which part of a JSON document is the table, and what becomes of the values beside it."""

import re
from collections.abc import Sequence
from typing import Any

from facetd.api import InputError
from facetd.intake.documents.fields import Record, checked_prefix
from facetd.intake.documents.geojson import geojson_grid, is_geojson
from facetd.intake.documents.graphs import edge_ends, node_link_grid
from facetd.intake.documents.grid import DocumentContext, Grid, words
from facetd.intake.documents.json_tree import CONTAINERS, JsonNode, kinds
from facetd.intake.documents.layouts import (
    ARRAYS,
    MATRIX,
    RECORDS,
    columns_grid,
    is_flat,
    is_table,
    objects_grid,
    records_grid,
    table_grid,
)
from facetd.intake.documents.matrices import Location, TravelMatrix, check_rows, matrix_grid
from facetd.intake.documents.services import service_grid

_UNITS = {
    word: spellings.split()[0]
    for spellings in (
        *("m meters metres", "km kilometers kilometres", "mi miles"),
        *("s sec secs seconds", "min mins minutes", "h hours"),
    )
    for word in spellings.split()
}
_TRAVEL = re.compile(
    r"(?:(?:travel|driving|drive|road) )?(?:(dist|distance)|duration|time)s? ?(?:matrix|mat|table)?"
    rf"(?: (?:in )?({'|'.join(_UNITS)}))?"
)
_DESCRIPTIONS = ("name", "title", "comment", "description", "type", "problem", "objective")
_LONGEST_CONSTANT = 100
_MOST_CONSTANTS = 30
_ROW_NAMES = ("rows", "index", "origins", "sources", "workers", "agents")
_COLUMN_NAMES = ("columns", "destinations", "targets", "tasks", "jobs")
_PLACE_NAMES = ("names", "labels", "cities", "locations", "addresses", "stops", "nodes", "places")


def json_grid(root: JsonNode, context: DocumentContext) -> Grid:
    if grid := _known_format(root, context):
        return grid
    if is_table(root.value) and not (type(root.value) is dict and any(map(_travel, root.value))):
        return table_grid(root, "", context)
    if type(root.value) is list:
        raise _no_table(root.line)
    contents = _Contents(root)
    if contents.tables:
        return _chosen_table(contents, context)
    if is_table(root.value):
        return table_grid(root, "", context)
    grid = _loose_objects(contents, context) or _loose_columns(contents)
    return _with_the_rest(grid, contents, context)


class _Contents:
    """What an object holds, at any depth. A name is the keys that lead there, joined by points."""

    def __init__(self, root: JsonNode) -> None:
        self.line = root.line
        self.tables: dict[str, JsonNode] = {}
        self.lists: dict[str, list[Any]] = {}
        """The arrays of scalars."""
        self.scalars: Record = {}
        self.objects: dict[str, JsonNode] = {}
        self._add(root, "")

    def _add(self, node: JsonNode, prefix: str) -> None:
        children = node.children()
        for key, value in node.value.items():
            name = prefix + key
            while any(name in taken for taken in (self.tables, self.lists, self.scalars)):
                name += "'"
            # OR-Tools wraps a single capacity, or a single row of weights, in an array.
            while type(value) is list and len(value) == 1 and dict not in kinds(value):
                value = value[0]
            if type(value) not in CONTAINERS:
                self.scalars[name] = value
            elif type(value) is list and is_flat(value):
                self.lists[name] = value
            elif is_geojson(value) or (is_table(value) and not _holds_travel(value)):
                self.tables[name] = children[key]
            elif type(value) is dict:
                self.objects[name] = children[key]
                self._add(children[key], checked_prefix(f"{name}."))

    def take_names(self, keys: Sequence[str], count: int) -> list[str] | None:
        """Removes and returns a list of so many names, if one stands under one of these keys."""
        for name, values in self.lists.items():
            if len(values) == count and kinds(values) == {str} and _has_word(name, keys):
                return self.lists.pop(name)
        for name, node in self.tables.items():
            fits = keys is _PLACE_NAMES or _has_word(name, keys)
            if fits and type(node.value) is list and len(node.value) == count:
                names = [each.get("name") if type(each) is dict else None for each in node.value]
                if kinds(names) == {str}:
                    return list(map(str, names))
        return None

    def unread(self) -> list[str]:
        """All that is left and might change the question, which a description does not."""
        scalars = [name for name, value in self.scalars.items() if not _describes(name, value)]
        return [*scalars, *self.lists, *self.tables]


def _known_format(node: JsonNode, context: DocumentContext) -> Grid | None:
    if is_geojson(node.value):
        return geojson_grid(node, context)
    if type(node.value) is dict and node.value.get("type") == "Topology":
        raise InputError("this is TopoJSON", "Export the points as GeoJSON.", line=node.line)
    return service_grid(node, context)


def _no_table(line: int) -> InputError:
    return InputError(
        "the JSON holds no table that facetd knows",
        "Give GeoJSON points, a routing service's matrix, or an array of objects or of arrays.",
        line=line,
    )


def _last_key(name: str) -> str:
    return name.rpartition(".")[2]


def _has_word(name: str, keys: Sequence[str]) -> bool:
    return any(word in keys for word in words(_last_key(name)))


def _travel(name: str) -> re.Match[str] | None:
    """For a name such as `distance_matrix` or `times`: whether it is of lengths, and any unit."""
    return _TRAVEL.fullmatch(" ".join(words(_last_key(name))))


def _holds_travel(value: Any) -> bool:
    return type(value) is dict and any(_travel(key) and not is_flat(value[key]) for key in value)


def _describes(name: str, value: Any) -> bool:
    if type(value) is str:
        return _has_word(name, _DESCRIPTIONS) or len(value) > _LONGEST_CONSTANT
    return value is None


def _chosen_table(contents: _Contents, context: DocumentContext) -> Grid:
    """A matrix of travel or the edges of a graph go first. Among other tables the user chooses."""
    tables = contents.tables
    for node in contents.objects.values():
        if not node.value.keys().isdisjoint(("sources", "rows", "sources_to_targets")) and (
            grid := service_grid(node, context)
        ):
            inside = next(name for name, each in contents.objects.items() if each is node) + "."
            context.warn_of_unread([n for n in contents.unread() if not n.startswith(inside)])
            return grid
    travel = {name: bool(match[1]) for name in tables if (match := _travel(name))}
    matrices = sorted(
        (name for name in travel if _is_matrix(tables[name].value)),
        key=lambda name: not travel[name],
    )
    edges = [name for name in tables if _lists_edges(_last_key(name), tables[name].value)]
    default = next(iter(matrices or edges or (tables if len(tables) == 1 else [])), None)
    # `durations` and `distances` choose the measure, whatever its key.
    measures = {"distances" if travel[name] else "durations": name for name in reversed(matrices)}
    wanted = measures.get(str(context.options.sheet).lower())
    if wanted is None or context.options.sheet in tables:
        wanted = context.choose(list(tables), default, contents.line)
    node = tables.pop(wanted)
    if wanted in matrices:
        rivals = [name for name in matrices if tables.pop(name, None)]
        context.warn_of_choice(wanted, rivals)
        return _travel_matrix(wanted, node, contents, context)
    if grid := _known_format(node, context) or _graph(wanted, node, contents, context):
        context.warn_of_unread(contents.unread())
        return grid
    grid = _with_depot(node, contents, context) or table_grid(node, _last_key(wanted), context)
    if grid.format == ARRAYS and type(node.value) is list:
        grid = _with_labels(grid, node, _has_word(wanted, ["matrix"]), contents)
    return _with_the_rest(grid._replace(title=wanted), contents, context)


def _lists_edges(key: str, value: Any) -> bool:
    return key == "edges" or (key == "links" and edge_ends(value) is not None)


def _is_matrix(value: Any) -> bool:
    return kinds(value) == {list} if type(value) is list else kinds(value) == {dict}


def _travel_matrix(
    name: str, node: JsonNode, contents: _Contents, context: DocumentContext
) -> Grid:
    match = _travel(name)
    measure = "distance" if match and match[1] else "duration"
    spelt = match and match[2]
    for key in ("unit", "units", f"{measure}_unit", f"{measure}_units"):
        unit = _UNITS.get(str(contents.scalars.get(key)).lower())
        if unit and (unit in ("m", "km", "mi")) == (measure == "distance"):
            spelt = spelt or unit
            del contents.scalars[key]
    corner = f"{measure} ({_UNITS[spelt]})" if spelt else measure
    if type(node.value) is dict:
        grid = table_grid(node, name, context)
        if grid.format == MATRIX and grid.header:
            grid = grid._replace(header=[corner, *grid.header[1:]])
    else:
        matrix = TravelMatrix(corner, node.value, [node.line, *node.entry_lines()])
        check_rows(matrix.rows, matrix.lines[1:])
        if any(type(cell) is str and cell[:1].isalpha() for cell in matrix.rows[-1][:1]):
            grid = table_grid(node, name, context)  # The rows bring their own labels.
        else:
            grid = matrix_grid(MATRIX, matrix, *_places(matrix, contents))
    context.warn_of_unread(contents.unread())
    return grid


def _places(matrix: TravelMatrix, contents: _Contents) -> list[list[Location] | None]:
    """A square is between one set of places, unless lists name two or its diagonal varies."""
    height, width = len(matrix.rows), len(matrix.rows[0])
    rows = contents.take_names(_ROW_NAMES, height)
    columns = contents.take_names(_COLUMN_NAMES, width)
    if height == width and not (rows and columns):
        rows = columns = rows or contents.take_names(_PLACE_NAMES, height)
        diagonal = {row[at] for at, row in enumerate(matrix.rows)} - {None}
        if rows is None and len(diagonal) <= 1:
            rows = columns = [""] * height
    return [list(map(Location, names, names)) if names else None for names in (rows, columns)]


def _graph(
    name: str, edges: JsonNode, contents: _Contents, context: DocumentContext
) -> Grid | None:
    prefix = name.removesuffix(_last_key(name))
    nodes = contents.tables.get(f"{prefix}nodes")
    if nodes is None or type(nodes.value) is not list or not edge_ends(edges.value):
        return None
    del contents.tables[f"{prefix}nodes"]
    contents.scalars.pop(f"{prefix}multigraph", None)
    directed = contents.scalars.pop(f"{prefix}directed", None) is True
    return node_link_grid(nodes, edges, directed, context)


def _with_depot(node: JsonNode, contents: _Contents, context: DocumentContext) -> Grid | None:
    """An object called `depot` is the first record, if it has the fields of the others."""
    depot = contents.objects.get("depot")
    if depot is None or type(node.value) is not list or kinds(node.value) != {dict}:
        return None
    if not (depot.value.keys() & node.value[0].keys()) - {"id", "name"}:
        return None
    for part in (contents.scalars, contents.lists):
        for name in [name for name in part if name.startswith("depot.")]:
            del part[name]
    context.warn("The depot was read as the first record.")
    label = {key: "depot" for key in ("id", "name") if key in node.value[0]}
    lines = [node.line, depot.line, *node.entry_lines()]
    return records_grid([label | depot.value, *node.value], lines, context)


def _with_labels(grid: Grid, node: JsonNode, is_matrix: bool, contents: _Contents) -> Grid:
    """Labels for an array of arrays, from the lists of names beside it."""
    height, width = len(node.value), len(node.value[0])
    top = contents.take_names(_COLUMN_NAMES, width)
    left = contents.take_names(_ROW_NAMES, height)
    if left is None:
        left = contents.take_names(_PLACE_NAMES, height)
        if height == width and (is_matrix or width > 3):  # Two or three points make a square too.
            top = top or left
    if left:
        grid = grid._replace(rows=([name, *row] for name, row in zip(left, grid.rows, strict=True)))
    if top:
        grid = grid._replace(header=["", *top] if left else top, lines=[node.line, *grid.lines])
    return grid


def _loose_objects(contents: _Contents, context: DocumentContext) -> Grid | None:
    """The table of objects that all have the same keys, and stand among other values."""
    nodes = {name: node for name, node in contents.objects.items() if is_flat(node.value)}
    shapes = {frozenset(node.value) for node in nodes.values()}
    if len(nodes) < 2 or len(shapes) > 1:
        return None
    keys = shapes.pop()
    if any(len(values) > len(keys) for values in contents.lists.values()):
        return None
    for name in nodes:
        for key in keys:
            contents.scalars.pop(f"{name}.{key}", None)
    contents.lists = {name: each for name, each in contents.lists.items() if set(each) != keys}
    lines = [contents.line, *(node.line for node in nodes.values())]
    return objects_grid({name: node.value for name, node in nodes.items()}, lines, context)


def _loose_columns(contents: _Contents) -> Grid:
    """The table of the longest arrays of scalars, which stand among other values."""
    longest = max(map(len, contents.lists.values()), default=0)
    names = [name for name, values in contents.lists.items() if len(values) == longest]
    if not names or (len(names) == 1 and (_travel(names[0]) or _has_word(names[0], ["matrix"]))):
        raise _no_table(contents.line)
    if len(names) == 1 and len(contents.lists) > 1:
        raise InputError(
            f"the array {names[0][:60]!r} is longer than the others",
            "Give each array a value for every record.",
            line=contents.line,
        )
    columns = {name.replace(".", " "): contents.lists.pop(name) for name in names}
    return columns_grid(columns, contents.line)


def _with_the_rest(grid: Grid, contents: _Contents, context: DocumentContext) -> Grid:
    """Scalars become constant columns of records, and descriptions join the title."""
    scalars = contents.scalars
    titles = [value for name, value in scalars.items() if value and _describes(name, value)]
    grid = grid._replace(title="\n".join(filter(None, [grid.title, *titles])))
    if grid.format == RECORDS and grid.header and len(scalars) <= _MOST_CONSTANTS:
        fields = {word for name in grid.header for word in words(name)[-1:]}
        # A second `x` or `weight` would compete with the records' own.
        constants = {
            name.replace(".", " "): scalars.pop(name)
            for name, value in list(scalars.items())
            if not _describes(name, value)
            and not (fields.intersection(words(name)) and ("." in name or name.lower() in fields))
        }
        rows = ([*row, *constants.values()] for row in grid.rows)
        grid = grid._replace(header=[*grid.header, *constants], rows=rows)
    context.warn_of_unread(contents.unread())
    return grid
