"""TSPLIB files (Reinelt, 1991), read into a record that serves any problem on a complete graph."""

import math
import re
from dataclasses import dataclass

import numpy as np

from facetd.api import Floats, Indices, InputError, Keys, Source, find_keys
from facetd_plugins.graphs.formats.tsplib_layout import TsplibLayout, TsplibSection, scan
from facetd_plugins.graphs.metric import Metric, coordinate_metric, matrix_metric

_AXES = {
    **dict.fromkeys(["EUC_2D", "MAN_2D", "MAX_2D", "CEIL_2D", "ATT", "GEO", "GEOM"], 2),
    **dict.fromkeys(["EUC_3D", "MAN_3D", "MAX_3D"], 3),
}
# Whether the numbers run along the rows of the upper triangle, and whether they include the
# diagonal. By symmetry, the columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
_COORDINATES = "NODE_COORD_SECTION"
_WEIGHTS = "EDGE_WEIGHT_SECTION"
_DISPLAY = "DISPLAY_DATA_SECTION"
_FIXED = "FIXED_EDGES_SECTION"
_MISMATCH = "Correct DIMENSION or the data; if the file was cut short, copy it again."


@dataclass(frozen=True)
class TsplibInstance:
    """Nodes count from 0 in the order of their `ids`, which increase."""

    name: str
    type: str
    """`TSP` or `ATSP`."""
    ids: Keys
    weights: Metric | Floats
    """A metric, or a matrix with a zero diagonal if the weights are not symmetric."""
    display: Floats | None
    fixed_edges: Indices


def read_tsplib(source: Source) -> TsplibInstance:
    source.record(format="TSPLIB")
    layout = scan(source)
    _refuse_other_problems(layout)
    size = _dimension(source, layout)
    kind = layout.word("EDGE_WEIGHT_TYPE") or ("EXPLICIT" if _WEIGHTS in layout.sections else "")
    weights: Metric | Floats
    if kind == "EXPLICIT":
        weights = _explicit_weights(source, layout, size)
        ids = np.arange(1, size + 1)
    else:
        ids, coordinates = _coordinates(source, layout, kind, size)
        weights = coordinate_metric(kind, coordinates)
    instance = TsplibInstance(
        name=layout.entries["NAME"].value if "NAME" in layout.entries else "",
        type=layout.word("TYPE") or ("TSP" if isinstance(weights, Metric) else "ATSP"),
        ids=ids,
        weights=weights,
        display=_display(source, layout, kind, size),
        fixed_edges=_fixed_edges(source, layout.sections.get(_FIXED), ids),
    )
    if not layout.has_eof and not source.text[-1].isspace():
        source.warn(
            "The file ends without EOF or a line break, so its last number may have been cut "
            "short. If it is whole, add a line with EOF."
        )
    return instance


def _refuse_other_problems(layout: TsplibLayout) -> None:
    if layout.word("TYPE") not in ("", "TSP", "ATSP"):
        raise InputError(
            f"TYPE is {layout.entries['TYPE'].value!r}",
            "Give an instance of TYPE TSP or ATSP.",
            line=layout.line("TYPE"),
        )
    for name, section in layout.sections.items():
        if name == "EDGE_DATA_SECTION":
            raise InputError(
                "EDGE_DATA_SECTION, which leaves edges out of the graph, is not supported",
                f"Give all weights in an {_WEIGHTS}, with large ones for the missing edges.",
                line=section.line,
            )
        # Skipping a section that we do not know could change the problem.
        if name not in (_COORDINATES, _WEIGHTS, _DISPLAY, _FIXED, "TOUR_SECTION"):
            raise InputError(
                f"{name} is not part of a TSP or ATSP file",
                "Correct its name, or remove the section.",
                line=section.line,
            )


def _dimension(source: Source, layout: TsplibLayout) -> int:
    if "DIMENSION" not in layout.entries:
        raise InputError("there is no DIMENSION", "Add a line `DIMENSION : <number of nodes>`.")
    entry = layout.entries["DIMENSION"]
    if not (match := re.fullmatch(r"\+?0*([1-9][0-9]{0,30})(\.0*)?", entry.word)):
        raise InputError(
            f"DIMENSION is {entry.value[:40]!r}", "Give the number of nodes.", line=entry.line
        )
    source.check_dimension(int(match[1]), "DIMENSION", entry.line)
    return int(match[1])


def _required(source: Source, layout: TsplibLayout, name: str) -> TsplibSection:
    if name not in layout.sections:
        raise InputError(
            f"the file ends without its {name}",
            "Add the section; if the file was cut short, copy it again.",
            line=source.line_at(len(source.text) - 1),
        )
    return layout.sections[name]


def _unsupported(layout: TsplibLayout, key: str, choices: list[str]) -> InputError:
    stated = layout.word(key)
    return InputError(
        f"{key} {stated} is not supported" if stated else f"there is no {key}",
        f"Give one of {', '.join(choices)}.",
        line=layout.line(key),
    )


def _lines(source: Source, section: TsplibSection) -> Indices:
    return source.number_lines(section.start, section.end)


def _coordinates(source: Source, layout: TsplibLayout, kind: str, size: int) -> tuple[Keys, Floats]:
    if kind not in _AXES:
        raise _unsupported(layout, "EDGE_WEIGHT_TYPE", [*_AXES, "EXPLICIT"])
    if _WEIGHTS in layout.sections:
        raise InputError(
            f"there is an {_WEIGHTS}, but EDGE_WEIGHT_TYPE is {kind}",
            "Make the type EXPLICIT, or remove the section.",
            line=layout.sections[_WEIGHTS].line,
        )
    ids, coordinates = _nodes(source, _required(source, layout, _COORDINATES), size, _AXES[kind])
    if kind in ("GEO", "GEOM"):
        _warn_if_off_the_globe(source, kind, ids, coordinates)
    else:
        _warn_if_collapsed(source, kind, coordinates)
    return ids, coordinates


def _nodes(source: Source, section: TsplibSection, size: int, axes: int) -> tuple[Keys, Floats]:
    """The ids and coordinates in a section, in the order of the ids."""
    values, lines = source.numbers(section.start, section.end), _lines(source, section)
    width = axes + 1
    filled, counts = np.unique(lines, return_counts=True)
    # Under a type of fewer axes, the first of so many numbers would count the nodes.
    if len(filled) == size > 2 and (counts == axes).all() and (np.diff(values[::axes]) != 1).any():
        source.warn(f"The nodes in {section.name} have no ids, so they count from 1.")
        return np.arange(1, size + 1), values.reshape(size, axes)
    # Nodes may be wrapped freely, but then the total has to be right.
    by_line = len(values) != size * width or len(filled) == size or counts.min() > width
    if by_line and (counts % width).any():
        first = np.flatnonzero(counts % width)[0]
        raise InputError(
            f"a node needs an id and {axes} coordinates, but the line has {counts[first]} "
            f"number{'s' * int(counts[first] != 1)}",
            "Correct the line or EDGE_WEIGHT_TYPE; if the file was cut short, copy it again.",
            line=int(filled[first]),
        )
    if len(values) != size * width:
        raise InputError(
            f"DIMENSION is {size}, but {section.name} has {len(values) // width} nodes",
            _MISMATCH,
            line=_line_of_mismatch(section, lines, size * width),
        )
    nodes = values.reshape(size, width)
    order = np.argsort(nodes[:, 0], kind="stable")
    ids = nodes[order, 0]
    for wrong, fault in [
        ((ids != np.floor(ids)) | (np.abs(ids) > 2.0**53), "is not a whole number"),
        (np.diff(ids, prepend=np.nan) == 0, "is used twice"),
    ]:
        if wrong.any():
            node = order[wrong].min()
            raise InputError(
                f"the id {nodes[node, 0]:.15g} {fault}",
                "Start each node's line with a number of its own.",
                line=int(lines[node * width]),
            )
    return ids.astype(np.int64), nodes[order, 1:]


def _line_of_mismatch(section: TsplibSection, lines: Indices, expected: int) -> int:
    """That of the first number too many, or else of the last one."""
    return int(lines[min(expected, len(lines) - 1)]) if len(lines) else section.line


def _warn_if_off_the_globe(source: Source, kind: str, ids: Keys, coordinates: Floats) -> None:
    outside = (np.abs(coordinates) > [90, 180]).any(axis=1)
    if outside.any():
        source.warn(
            f"{outside.sum()} of {len(ids)} nodes, first node {ids[outside.argmax()]}, are out of "
            f"range for {kind}, which takes latitude (±90) and then longitude (±180). If the "
            "coordinates are planar, use EDGE_WEIGHT_TYPE EUC_2D."
        )


def _warn_if_collapsed(source: Source, kind: str, coordinates: Floats) -> None:
    """Warn if neighbours are about one unit apart or less, overall or within clusters."""
    if (coordinates == np.floor(coordinates)).all() or np.abs(coordinates).max() > 2.0**53:
        return
    scaled = coordinates / (math.sqrt(10) if kind == "ATT" else 1.0)
    points, cells = _count_distinct(scaled), _count_distinct(np.floor(scaled))
    room = np.maximum(np.ptp(scaled, axis=0), 1.0).prod()
    if points > 1 and (room < points or cells < 0.75 * points):
        source.warn(
            f"{kind} rounds each distance to a whole number, which has collapsed the distances "
            "between these close points. Multiply the coordinates by 1000 or more, or give the "
            "points as a CSV table (x,y), which is not rounded."
        )


def _count_distinct(points: Floats) -> int:
    ordered = points[np.lexsort(points.T)]
    return 1 + int((ordered[1:] != ordered[:-1]).any(axis=1).sum())


def _explicit_weights(source: Source, layout: TsplibLayout, size: int) -> Metric | Floats:
    form = layout.word("EDGE_WEIGHT_FORMAT")
    if form != "FULL_MATRIX" and form not in _TRIANGLES:
        raise _unsupported(layout, "EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    section = _required(source, layout, _WEIGHTS)
    values = source.numbers(section.start, section.end)
    is_full = form == "FULL_MATRIX"
    expected = size * size if is_full else size * (size - 1) // 2 + size * _TRIANGLES[form][1]
    if len(values) != expected:
        raise InputError(
            f"{form} with DIMENSION {size} needs {expected:,} weights, "
            f"but there are {len(values):,}",
            _MISMATCH,
            line=_line_of_mismatch(section, _lines(source, section), expected),
        )
    if not is_full:
        return matrix_metric(_from_triangle(values, size, *_TRIANGLES[form]))
    matrix = values.reshape(size, size)
    np.fill_diagonal(matrix, 0.0)
    differs = matrix != matrix.T
    if not differs.any():
        return matrix_metric(matrix)
    if layout.word("TYPE") != "TSP":
        return matrix
    i, j = divmod(int(differs.argmax()), size)
    raise InputError(
        f"the weight from {i + 1} to {j + 1} is {matrix[i, j]:.15g}, "
        f"but the way back is {matrix[j, i]:.15g}",
        "Make the matrix symmetric, or its TYPE ATSP.",
        line=int(_lines(source, section)[i * size + j]),
    )


def _from_triangle(values: Floats, size: int, upper: bool, diagonal: bool) -> Floats:
    triangle = np.tri(size, k=diagonal - 1, dtype=np.bool_)
    mask = np.ascontiguousarray(triangle.T) if upper else triangle
    matrix = np.zeros((size, size))
    matrix[mask] = values
    matrix.T[mask] = values
    return matrix


def _display(source: Source, layout: TsplibLayout, kind: str, size: int) -> Floats | None:
    promised = layout.word("DISPLAY_DATA_TYPE") == "TWOD_DISPLAY" and not layout.has_eof
    if promised or _DISPLAY in layout.sections:
        return _nodes(source, _required(source, layout, _DISPLAY), size, 2)[1]
    if kind == "EXPLICIT" and _COORDINATES in layout.sections:
        axes = 3 if layout.word("NODE_COORD_TYPE") == "THREED_COORDS" else 2
        return _nodes(source, layout.sections[_COORDINATES], size, axes)[1][:, :2].copy()
    return None


def _fixed_edges(source: Source, section: TsplibSection | None, ids: Keys) -> Indices:
    if section is None:
        return np.empty((0, 2), np.int32)
    values = source.numbers(section.start, section.end)
    if len(values) % 2 == 0 or values[-1] != -1:
        raise InputError(
            f"{_FIXED} must hold pairs of nodes and end with -1",
            "Correct it; if the file was cut short, copy it again.",
            line=_line_of_mismatch(section, _lines(source, section), len(values)),
        )
    ends = values[:-1]
    nodes, _ = find_keys(ids, np.clip(ends, ids[0], ids[-1]).astype(np.int64))
    unknown = ids[nodes] != ends
    if unknown.any():
        raise InputError(
            f"a fixed edge ends at {ends[unknown.argmax()]:.15g}, which is not a node",
            "Use the ids of the nodes.",
            line=int(_lines(source, section)[unknown.argmax()]),
        )
    return nodes.astype(np.int32).reshape(-1, 2)
