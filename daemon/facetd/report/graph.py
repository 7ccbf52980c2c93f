"""Points and links."""

import math
from collections.abc import Iterator

import numpy as np

from facetd.api import Floats, GraphDrawing, Keys
from facetd.report.labels import labels_of
from facetd.report.markup import BLUE, FAINT, INK, ORANGE, PAPER, RULE, text
from facetd.report.svg import pairs, repeated, svg

_WIDTH, _MOST_HEIGHT = 680, 600
_FINE = 10
"""Paths are in whole tenths of a unit, which are short to write."""
_MOST_STOPS, _MOST_LINKS, _MOST_DOTS, _MOST_ARROWS, _MOST_LABELS = 40_000, 12_000, 3000, 200, 50
_MOST_LISTED = 1000


def draw_graph(drawing: GraphDrawing) -> tuple[str, str]:
    """The markup, and a note on what is left out."""
    given = np.asarray(drawing.positions, np.float64).reshape(-1, 2) * (1, -1)
    if not np.isfinite(given).all():
        raise ValueError("a position is not finite")
    labels = drawing.labels if len(given) <= _MOST_LABELS else None
    margin = np.array((16, 16) if labels is None else (58, 34))
    low, high = given.min(axis=0), given.max(axis=0)
    scale = 1 / (((high - low) / ((_WIDTH, _MOST_HEIGHT) - 2 * margin)).max() or 1.0)
    size = np.array([_WIDTH, max(120, (high - low)[1] * scale + 2 * margin[1])])

    def placed(points: Floats) -> Floats:
        return (points - (low + high) / 2) * scale + size / 2

    points, links = placed(given), pairs(drawing.links)
    is_route = _is_route(links)
    stride = math.ceil(len(links) / (_MOST_STOPS if is_route else _MOST_LINKS)) or 1
    if is_route:
        stops = links[::stride, 0]
        links = np.column_stack([stops, np.roll(stops, -1)])
    else:
        links = links[::stride]
    faint = pairs(drawing.faint_links)
    guides = (placed(np.asarray(guide) * (1, -1)) for guide in drawing.guides)
    paths = [
        *(_stroked(_polyline(guide), RULE, 0.8) for guide in guides),
        _links(points, faint[:: math.ceil(len(faint) / _MOST_LINKS) or 1], FAINT, 1.0),
        _links(points, links, BLUE, 2.2, is_route),
        _arrows(points[links]) if drawing.directed and len(links) <= _MOST_ARROWS else "",
        *_dots(points, np.asarray(drawing.marked, np.int64), has_links=len(links) > 0),
    ]
    shapes = [
        f'<g transform="scale({1 / _FINE})" fill="none" stroke-linecap="round" '
        f'stroke-linejoin="round">{"".join(paths)}</g>',
        "" if labels is None else labels_of(labels, points, links[: 2 * _MOST_LABELS], size),
    ]
    note = f"One {'stop' if is_route else 'link'} in {stride:,} is drawn." if stride > 1 else ""
    return svg(size[0], size[1], drawing.caption, shapes, zoom=1.15), note


def list_stops(drawing: GraphDrawing) -> str:
    """A route as a folded list, since its picture may show neither the direction nor every name."""
    links, labels = pairs(drawing.links), drawing.labels
    if labels is None or len(links) > _MOST_LISTED or not _is_route(links):
        return ""
    stops = enumerate(links[:, 0].tolist(), 1)
    lines = "".join(f"{count}. {text(labels[stop], 100)}\n" for count, stop in stops)
    return f"<details><summary>The stops in order</summary><pre>{lines}</pre></details>"


def _is_route(links: Keys) -> bool:
    return len(links) > 2 and np.array_equal(links[:, 1], np.roll(links[:, 0], -1))


def _stroked(path: str, colour: str, width: float, extra: str = "") -> str:
    return (
        path and f'<path d="{path}" stroke="{colour}" stroke-width="{width * _FINE:.1f}"{extra}/>'
    )


def _polyline(points: Floats) -> str:
    moves = np.diff(np.rint(points * _FINE), axis=0, prepend=0)
    return f"m{repeated('%d %d ', moves)}".replace(" -", "-")


def _links(points: Floats, links: Keys, colour: str, widest: float, is_route: bool = False) -> str:
    """The more ink there is, the thinner and paler the pen."""
    tails, heads = points[links[:, 0]], points[links[:, 1]]
    length = float(np.hypot(*(heads - tails).T).sum())
    pen = 0.04 * widest * _WIDTH * _MOST_HEIGHT / max(length, 1.0)
    width = min(widest, max(0.35, pen))
    opacity = (
        f' stroke-opacity="{max(0.6 if is_route else 0.25, pen / width):.2f}"'
        if pen < width
        else ""
    )
    if is_route:
        tint = f' fill="{colour}" fill-opacity=".09"'
        return _stroked(f"{_polyline(tails)}z", colour, width, opacity + tint)
    path = repeated("M%d %dl%d %d", np.hstack([tails, heads - tails]) * _FINE)
    return _stroked(path, colour, width, opacity)


def _arrows(ends: Floats) -> str:
    spans = ends[:, 1] - ends[:, 0]
    lengths = np.hypot(*spans.T)
    long = lengths > 18
    ahead = spans[long] / lengths[long, None]
    tips, aside = ends[long].mean(axis=1) + 4 * ahead, 3.5 * ahead[:, ::-1] * (1, -1)
    corners = np.hstack([tips, tips - 8 * ahead + aside, tips - 8 * ahead - aside])
    return _stroked(repeated("M%d %d %d %d %d %dz", corners * _FINE), BLUE, 1, f' fill="{BLUE}"')


def _dots(points: Floats, marked: Keys, *, has_links: bool) -> Iterator[str]:
    size = min(7.0, max(1.6, 60 / math.sqrt(len(points))))
    plain = points[:0] if len(points) > _MOST_DOTS and has_links else points
    for dots, colour, width in ((plain, INK, size), (points[marked], ORANGE, size + 4)):
        path = repeated("M%d %dh0", dots[:: math.ceil(len(dots) / _MOST_DOTS) or 1] * _FINE)
        yield _stroked(path, PAPER, width + 3) if len(points) <= 200 else ""
        yield _stroked(path, colour, width)
