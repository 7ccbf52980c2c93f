"""Bars: a labelled list when they are few, and a skyline when they are many."""

import numpy as np

from facetd.api import BarDrawing, Bools, Floats
from facetd.report.markup import BLUE, FAINT, figure, meter, table, text
from facetd.report.plot import Plot, PlotAxis, steps

_MOST_LISTED, _MOST_BARS = 40, 250


def draw_bars(drawing: BarDrawing) -> tuple[str, str]:
    """The markup, and a note on what is left out."""
    values = np.asarray(drawing.values, np.float64).ravel()
    if not np.isfinite(values).all():
        raise ValueError("a value is not finite")
    faint = np.zeros(len(values), np.bool_)
    faint[np.asarray(drawing.faint, np.int64)] = True
    low, high = float(values.min(initial=0)), float(values.max(initial=0))
    if len(values) > _MOST_LISTED:
        note = "Neighbours are merged, and show their extremes." * (len(values) > _MOST_BARS)
        return _skyline(values, faint, PlotAxis.spanning(low, high, 0.02)), note
    axis = PlotAxis(low, high if high > low else 1.0)
    labels = range(1, len(values) + 1) if drawing.labels is None else drawing.labels
    rows = (
        (
            text(label, 40),
            meter(axis.share(0), axis.share(v), FAINT if pale else BLUE),
            figure(v, 7),
        )
        for label, v, pale in zip(labels, values.tolist(), faint.tolist(), strict=True)
    )
    return table((), rows), ""


def _skyline(values: Floats, faint: Bools, axis: PlotAxis) -> str:
    edges = np.linspace(0, len(values), min(len(values), _MOST_BARS) + 1).astype(np.int64)
    plot = Plot(PlotAxis.spanning(0, 1.12 * len(values)), axis)
    for members, colour in ((faint, FAINT), (~faint, BLUE)):
        top, bottom = (
            extreme(extreme.reduceat(values * members, edges[:-1]), 0).tolist()
            for extreme in (np.maximum, np.minimum)
        )
        upper, lower = (
            steps(list(zip(edges.tolist(), [*y, 0], strict=True))) for y in (top, bottom)
        )
        plot.area([*upper, *reversed(lower)], colour)
    return plot.markup("position in the order")
