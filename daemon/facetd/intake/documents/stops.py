"""The table of the points in a map: name, latitude, longitude, and their other properties."""

import re
import unicodedata
from collections import Counter
from typing import Any

from facetd.api import InputError
from facetd.intake.documents.fields import Record, columns_of
from facetd.intake.documents.grid import DocumentContext, Grid, Number, words

_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_POSITION_WORD = re.compile(
    r"[xyz](coord\w*|pos)?|lat|lon|lng|long|latlo?ng?|lo?ng?lat|(lat|long)itud\w*|(east|north)(ing)?"
    r"|breite(ngrad)?|lae?nge(ngrad)?|coord\w*|geom(etry)?|wkt"
)
_NAME_KEYS = ("name", "title", "label")


class Stops:
    """Collects points, and counts all else that the map holds."""

    def __init__(self, format: str, line: int, context: DocumentContext) -> None:
        self.format = format
        self.others: Counter[str] = Counter()
        self.latitudes: list[Number] = []
        self.longitudes: list[Number] = []
        self._properties: list[Record] = []
        self._lines = [line]
        self._context = context

    def add(self, latitude: Any, longitude: Any, properties: Record, line: int) -> None:
        self.latitudes.append(_coordinate(latitude, line))
        self.longitudes.append(_coordinate(longitude, line))
        self._properties.append(properties)
        self._lines.append(line)

    def grid(self, *, planar: bool = False) -> Grid:
        """With `planar`, the longitudes are x and the latitudes are y."""
        others = ", ".join(f"{count:,} {kind[:40]}" for kind, count in self.others.most_common(9))
        if not self.latitudes:
            raise InputError(
                f"the {self.format} file holds no points" + (others and f", only {others}"),
                "Mark each stop as a point, and export those.",
                line=self._lines[0],
            )
        if others:
            self._context.warn(f"Only points are stops, so these were passed over: {others}.")
        columns = columns_of(self._properties, self._context)
        names = _take_names(columns) or [None] * len(self.latitudes)
        axes = {"latitude": self.latitudes, "longitude": self.longitudes}
        if planar:
            axes = {"x": self.longitudes, "y": self.latitudes}
        header = ["name", *axes, *(_apart_from_axes(name) for name, _ in columns)]
        rows = zip(names, *axes.values(), *(values for _, values in columns), strict=True)
        return Grid(self.format, header, rows, self._lines)


def _coordinate(value: Any, line: int) -> Number:
    if type(value) is Number:
        return value
    if type(value) is str and _DECIMAL.fullmatch(value.strip()):
        return Number(value.strip())
    is_missing = value is None or value == ""
    raise InputError(
        "a point lacks a coordinate" if is_missing else f"{value!r:.40} is not a coordinate",
        "Give two plain numbers, each with a point as its decimal mark.",
        line=line,
    )


def _take_names(columns: list[tuple[str, list[Any]]]) -> list[Any] | None:
    """Removes the column that names the points. Without one, a reader picks among the others."""
    for key in _NAME_KEYS:
        for at, (name, values) in enumerate(columns):
            if name.lower() == key and any(values):
                del columns[at]
                return values
    return None


def _apart_from_axes(name: str) -> str:
    """A property such as `lat` or `x` must not be taken for the point's position."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    clashes = name.lower() == "name" or any(map(_POSITION_WORD.fullmatch, words(plain)))
    return f"property {name}" if clashes else name
