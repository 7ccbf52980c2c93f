"""Coordinates that are written as text: two in one cell, as WKT, or in degrees and minutes."""

import re
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, InputError, Table

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_WKT = re.compile(
    rf"(?:SRID=(?P<system>\d+); ?)?POINT ?(?:Z|M|ZM)? ?\( ?(?P<a>{_NUMBER}) +(?P<b>{_NUMBER})"
    rf"(?: +{_NUMBER}){{0,2}} ?\)",
    re.IGNORECASE,
)
_MINUTES = r"(?: ?(\d+(?:[.,]\d+)?) ?['′’](?: ?(\d+(?:[.,]\d+)?) ?(?:[\"″”]|''))?)?"
_ANGLE = re.compile(rf"([NSEW])? ?([-+−]?)(\d+(?:[.,]\d+)?) ?(?:[°º˚]{_MINUTES})? ?([NSEW])?")
_PAIR = re.compile(rf"[(\[{{]? ?(?P<a>{_NUMBER})(?: ?[,;] ?| +)(?P<b>{_NUMBER}) ?[)\]}}]?")
_COMMA_PAIR = re.compile(r"\(? ?(?P<a>[-+]?\d+,\d+)(?: ?; ?|,? +)(?P<b>[-+]?\d+,\d+) ?\)?")
_COMPASS_PAIR = re.compile(r"(?P<a>[\d.,°º˚'′’\"″” ]+[NS]) ?[,;]? ?(?P<b>[\d.,°º˚'′’\"″” ]+[EW])")
_LONGEST_CELL = 200


class CoordinatePairs(NamedTuple):
    values: Floats
    is_wkt: bool
    """Then the first of each pair is x or the longitude."""
    is_geographic: bool
    """Whether the cells themselves show that they are degrees."""


def is_pair(table: Table, cell: str) -> bool:
    """Whether a cell holds both coordinates of a point. `1,5` is one number."""
    return not table.is_number(cell) and _pair(cell) is not None


def is_wkt(cell: str) -> bool:
    return _WKT.fullmatch(cell[:_LONGEST_CELL]) is not None


def read_pairs(cells: list[str], lines: Indices) -> CoordinatePairs:
    values, first = np.empty((len(cells), 2)), _pair(cells[0])
    for index, cell in enumerate(cells):
        pair = _pair(cell)
        if pair is None or first is None or (pair.re is _WKT) != (first.re is _WKT):
            raise InputError(
                f"{cell[:40]!r} is not a point like the others" if cell else "the point is missing",
                "Write two coordinates, or remove the row.",
                line=int(lines[index]),
            )
        if pair.re is _COMPASS_PAIR:
            line = int(lines[index])
            values[index] = _angle(pair["a"], "NS", line), _angle(pair["b"], "EW", line)
        else:
            values[index] = float(pair["a"].replace(",", ".")), float(pair["b"].replace(",", "."))
    assert first is not None
    if first.re is _WKT:
        return CoordinatePairs(values, True, first["system"] == "4326")
    return CoordinatePairs(values, False, first.re is _COMPASS_PAIR)


def read_degrees(table: Table, rows: slice, latitude: int, longitude: int) -> Floats:
    """Plain numbers, or angles such as `52.1 N` and `5°07'12"W`."""
    columns = {"NS": latitude, "EW": longitude}
    top = [table.column(at, slice(rows.start, rows.start + 1))[0] for at in columns.values()]
    if all(table.is_number(cell) or not _ANGLE.fullmatch(cell) for cell in top):
        return table.numbers(rows, [latitude, longitude])
    lines = table.lines[rows].tolist()
    angles = [
        [
            _angle(cell, compass, line)
            for cell, line in zip(table.column(at, rows), lines, strict=True)
        ]
        for compass, at in columns.items()
    ]
    return np.array(angles).T


def _pair(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST_CELL:
        return None
    found = (form.fullmatch(cell) for form in (_PAIR, _WKT, _COMMA_PAIR, _COMPASS_PAIR))
    return next(filter(None, found), None)


def _angle(cell: str, compass: str, line: int) -> float:
    """`compass` holds the letters of the positive and the negative direction."""
    if angle := _ANGLE.fullmatch(cell.strip()):
        before, sign, *parts, after = angle.groups("")
        degrees, minutes, seconds = (float(part.replace(",", ".") or 0) for part in parts)
        side = before + after
        if side in ("", *compass) and not (side and sign) and max(minutes, seconds) <= 60:
            size = degrees + minutes / 60 + seconds / 3600
            return -size if side == compass[1] or sign in ("-", "−") else size
    raise InputError(
        f"{cell[:40]!r} is not a {'latitude' if compass == 'NS' else 'longitude'}",
        f"Write degrees, as in 52.5 or 52°30'{compass[0]}.",
        line=line,
    )
