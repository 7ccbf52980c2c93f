"""Line charts that stretch to the page's width while their text keeps its size."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from facetd.report.markup import RULE, text

Points = Sequence[tuple[float, float]]

_SIDE = 1000


@dataclass(frozen=True)
class PlotAxis:
    low: float
    high: float
    ticks: Sequence[tuple[float, str]] = ()

    @staticmethod
    def spanning(low: float, high: float, margin: float = 0.0) -> "PlotAxis":
        """With a few ticks at round numbers."""
        size = max(abs(low), abs(high))
        room = (high - low) * margin if high - low > 1e-9 * size else 0.01 * size or 1.0
        low, high = low - room, high + room
        power = 10.0 ** math.floor(math.log10((high - low) / 5))
        step = next(power * m for m in (1, 2, 5, 10, 20) if (high - low) / (power * m) <= 5.5)
        decimals = max(0, -math.floor(math.log10(step) + 1e-9))
        style = f",.{decimals}f" if decimals < 9 and size < 1e13 else ".10g"
        values = (k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1))
        return PlotAxis(low, high, [(value, format(value, style)) for value in values])

    def share(self, value: float) -> float:
        """What is far outside is brought near, since browsers drop huge coordinates."""
        return min(2.0, max(-1.0, (value - self.low) / (self.high - self.low)))


def steps(points: Points) -> Points:
    """Each value holds until the next."""
    corners = list(points[:1])
    for x, y in points[1:]:
        corners += [(x, corners[-1][1]), (x, y)]
    return corners


class Plot:
    def __init__(self, x: PlotAxis, y: PlotAxis) -> None:
        self._x, self._y = x, y
        self._shapes: list[str] = []
        self._keys: list[str] = []

    def line(self, points: Points, colour: str, name: str, dashes: str = "none") -> None:
        stroke = f'fill="none" stroke="{colour}" stroke-width="2.2" stroke-dasharray="{dashes}"'
        self._shapes.append(f'<path d="{self._path(points)}" {stroke} stroke-linecap="round"/>')
        sample = f'<svg width="24" height="4"><path d="M0 2h24" {stroke}/></svg>'
        self._keys.append(f'<span class="key">{sample}{text(name)}</span>')

    def area(self, outline: Points, colour: str, opacity: float = 1.0) -> None:
        self._shapes.append(
            f'<path d="{self._path(outline)}" fill="{colour}" opacity="{opacity}"/>'
        )

    def markup(self, x_title: str) -> str:
        margin = 14 + 7 * max(len(label) for _, label in self._y.ticks)
        return (
            f'<div>{"".join(self._keys)}</div><div class="plot" style="padding-left:{margin}px">'
            f'<svg role="img" aria-label="A chart over {text(x_title)}">{"".join(self._axes())}'
            f'<text x="50%" y="100%" dy="40" text-anchor="middle">{text(x_title)}</text>'
            f'<svg viewBox="0 0 {_SIDE} {_SIDE}" preserveAspectRatio="none">'
            f"{''.join(self._shapes)}</svg></svg></div>"
        )

    def _axes(self) -> Iterable[str]:
        for value, label in self._y.ticks:
            y = f"{1 - self._y.share(value):.2%}"
            yield f'<line x2="100%" y1="{y}" y2="{y}" stroke="{RULE}"/>'
            yield f'<text x="-8" y="{y}" dy="4" text-anchor="end">{text(label)}</text>'
        for value, label in self._x.ticks:
            x = f"{self._x.share(value):.2%}"
            yield f'<line x1="{x}" x2="{x}" y2="100%" stroke="{RULE}" opacity=".5"/>'
            yield f'<text x="{x}" y="100%" dy="19" text-anchor="middle">{text(label)}</text>'

    def _path(self, points: Points) -> str:
        places = [
            f"{_SIDE * self._x.share(x):.0f} {_SIDE * (1 - self._y.share(y)):.0f}"
            for x, y in points
        ]
        moves = (b for a, b in zip(["", *places], places, strict=False) if a != b)
        return f"M{' '.join(moves)}h0" if places else ""
