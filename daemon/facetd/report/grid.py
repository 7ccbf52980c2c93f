"""A table with marked and shaded cells."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from facetd.api import Floats, GridDrawing, Keys, distinct
from facetd.report.markup import BLUE, INK, MUTED, PAPER, RULE, figure, text
from facetd.report.svg import LETTER_WIDTH, pairs, repeated, svg

_WIDTH, _MOST_HEIGHT = 700, 560
_MOST_CELLS, _MOST_SHADED, _SHADES = 200, 60, 8
"""The first two count along one side."""
_FEW_COLUMNS, _MOST_MARKS = 8, 6000
_FONT_SIZE, _SMALLEST_FONT_SIZE, _LONGEST_LABEL = 12, 10, 20


@dataclass(frozen=True)
class _Side:
    """The rows or the columns."""

    labels: Sequence[Any]
    step: float

    @property
    def length(self) -> float:
        return self.step * len(self.labels)

    @property
    def named(self) -> range:
        """Those that have room for their label."""
        return range(0, len(self.labels), 1 if self.step >= 13 else math.ceil(28 / self.step))

    @property
    def label_width(self) -> float:
        letters = max(len(str(self.labels[line])) for line in self.named)
        return min(letters, _LONGEST_LABEL) * LETTER_WIDTH * _FONT_SIZE


def draw_grid(drawing: GridDrawing) -> tuple[str, str]:
    """The markup, and a note on what is left out."""
    height, width = len(drawing.row_labels), len(drawing.column_labels)
    if not height or not width:
        return "", ""
    rows = _Side(drawing.row_labels, min(34.0, _MOST_HEIGHT / height))
    left = rows.label_width + 12
    widest = max(rows.step * 1.2, 120 / width, 2.0 if height > _MOST_SHADED else 20.0)
    if width <= _FEW_COLUMNS:
        widest = min(90.0, max(56.0, _Side(drawing.column_labels, 56.0).label_width + 14))
    columns = _Side(drawing.column_labels, min(widest, (_WIDTH - left) / width))
    is_turned = columns.label_width > columns.step * columns.named.step - 7
    top = columns.label_width + 12 if is_turned else 22
    marked = pairs(drawing.marked)
    if ((marked < 0) | (marked >= (height, width))).any():
        raise ValueError("a marked cell is outside the grid")
    values = None if drawing.values is None else np.asarray(drawing.values).reshape(height, width)
    is_merged = max(height, width) > _MOST_CELLS
    stride = len(marked) // _MOST_MARKS + 1 if is_merged else 1
    shapes = [
        f'<g transform="translate({left:.0f} {top:.0f})" font-size="{_FONT_SIZE}">',
        *(() if values is None else _shading(values, rows, columns)),
        _marks(marked[::stride], rows, columns),
        _rules(rows, columns, RULE if values is None else PAPER),
        *(() if values is None else _numbers(values, marked, rows, columns)),
        *_labels(rows, columns, is_turned),
        "</g>",
    ]
    note = f"Its {height:,} × {width:,} cells are merged to fit." if is_merged else ""
    note += f" One mark in {stride:,} is drawn." if stride > 1 else ""
    size = left + columns.length + 8, top + rows.length + 8
    return _scrolling(svg(*size, drawing.caption, shapes, zoom=1.1), size[0]), note


def _scrolling(picture: str, width: float) -> str:
    """On a narrow screen it scrolls, rather than shrink until it cannot be read.

    The hint has a height only where the figure, whose width is 100cqw, is too narrow.
    """
    least = f"{width * _SMALLEST_FONT_SIZE / _FONT_SIZE:.0f}px"
    return (
        f'<div class="scroll"><div style="min-width:{least}">{picture}</div></div>'
        f'<div class="muted" style="overflow:hidden;max-height:calc(99*({least} - 100cqw))">'
        "Scroll sideways for the rest.</div>"
    )


def _cells(cells: Keys, shape: tuple[int, ...], size: tuple[float, float], paint: str) -> str:
    """`cells` are increasing flat positions in `shape`. Neighbours in a row become one box."""
    row, column = np.divmod(cells, shape[1])
    firsts = np.flatnonzero((np.diff(cells, prepend=-2) > 1) | (column == 0))
    lengths = np.diff(firsts, append=len(cells))
    boxes = np.column_stack([column[firsts], row[firsts], lengths, lengths])
    return (
        f'<path transform="scale({size[1] / shape[1]:.5g} {size[0] / shape[0]:.5g})" {paint} '
        f'd="{repeated("M%d %dh%dv1h-%dz", boxes)}"/>'
    )


def _marks(marked: Keys, rows: _Side, columns: _Side) -> str:
    counts = len(rows.labels), len(columns.labels)
    shape = tuple(min(count, _MOST_CELLS) for count in counts)
    merged = marked * shape // counts
    cells = distinct(merged[:, 0] * shape[1] + merged[:, 1])
    return _cells(cells, shape, (rows.length, columns.length), f'fill="{BLUE}"')


def _shading(values: Floats, rows: _Side, columns: _Side) -> Iterator[str]:
    """By rank, so that one huge value does not bleach the rest."""
    lines = (np.linspace(0, n - 1, min(n, _MOST_SHADED)).round().astype(int) for n in values.shape)
    sample = values[np.ix_(*lines)].astype(np.float64)
    finite = np.isfinite(sample)
    shades = np.sort(sample[finite]).searchsorted(sample) * _SHADES // max(finite.sum(), 1)
    for shade in range(_SHADES):
        cells = np.flatnonzero(finite & (shades == shade))
        paint = f'fill="{MUTED}" opacity="{0.06 + 0.05 * shade:.2f}"'
        yield _cells(cells, sample.shape, (rows.length, columns.length), paint)


def _rules(rows: _Side, columns: _Side, colour: str) -> str:
    path = f"M0 0H{columns.length:.1f}V{rows.length:.1f}H0z"
    if rows.step >= 6:
        path += "".join(
            f"M0 {k * rows.step:.1f}H{columns.length:.1f}" for k in range(len(rows.labels))
        )
    if columns.step >= 6:
        count = len(columns.labels)
        path += "".join(f"M{k * columns.step:.1f} 0V{rows.length:.1f}" for k in range(count))
    return f'<path d="{path}" fill="none" stroke="{colour}"/>'


def _numbers(values: Floats, marked: Keys, rows: _Side, columns: _Side) -> Iterator[str]:
    """In every cell, if all of them fit."""
    if min(rows.step, columns.step) < 24:
        return
    shown = {cell: figure(float(v), 4) for cell, v in np.ndenumerate(values) if math.isfinite(v)}
    if max(map(len, shown.values()), default=0) * LETTER_WIDTH * _FONT_SIZE > columns.step - 2:
        return
    chosen = set(map(tuple, marked.tolist()))
    yield f'<g text-anchor="middle" fill="{INK}">'
    for (row, column), number in shown.items():
        paint = f' fill="{PAPER}" font-weight="600"' if (row, column) in chosen else ""
        x, y = (column + 0.5) * columns.step, (row + 0.5) * rows.step + 4
        yield f'<text x="{x:.0f}" y="{y:.0f}"{paint}>{number}</text>'
    yield "</g>"


def _labels(rows: _Side, columns: _Side, is_turned: bool) -> Iterator[str]:
    for row in rows.named:
        label = text(rows.labels[row], _LONGEST_LABEL)
        yield f'<text x="-7" y="{(row + 0.5) * rows.step + 4:.0f}" text-anchor="end">{label}</text>'
    for column in columns.named:
        label, x = text(columns.labels[column], _LONGEST_LABEL), (column + 0.5) * columns.step
        if is_turned:
            yield f'<text transform="translate({x + 4:.0f} -7)rotate(-90)">{label}</text>'
        else:
            yield f'<text x="{x:.0f}" y="-7" text-anchor="middle">{label}</text>'
