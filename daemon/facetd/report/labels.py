"""The labels of a graph's points, each on the side where it hides the least."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from facetd.api import Floats, Keys
from facetd.report.markup import LABEL_SIZES, PAPER, text
from facetd.report.svg import LETTER_WIDTH

_LONGEST_LABEL = 18
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)], float)
_DIRECTIONS = _SIDES / np.hypot(*_SIDES.T)[:, None]
_GAP = 7
# What it costs to cover something, where a short piece of a link costs 1.
_POINT_COST, _LABEL_COST, _BORDER_COST = 6.0, 1000.0, 2000.0


def labels_of(labels: Sequence[Any], points: Floats, links: Keys, size: Floats) -> str:
    """A group for each font. Without the page's style, only the one for wide screens shows."""
    along = np.linspace(0.04, 0.96, 12)[:, None, None]
    ink = (points[links[:, 0]] * along + points[links[:, 1]] * (1 - along)).reshape(-1, 2)
    groups = []
    for screen, font in LABEL_SIZES.items():
        is_wide = screen == "wide"
        elements = _placed(labels, points, ink, size, font, may_overlap=is_wide)
        groups.append(
            f'<g class="{screen}" display="{"inline" if is_wide else "none"}" font-size="{font}" '
            f'stroke="{PAPER}" stroke-width="{font / 4}" stroke-opacity=".8" '
            f'stroke-linejoin="round" paint-order="stroke">{"".join(elements)}</g>'
        )
    return "".join(groups)


def _placed(
    labels: Sequence[Any],
    points: Floats,
    ink: Floats,
    size: Floats,
    font: int,
    *,
    may_overlap: bool,
) -> Iterator[str]:
    """Unless they may overlap, labels that find no free side are left out."""
    letters = np.array([min(len(str(label)), _LONGEST_LABEL) for label in labels])
    halves = (
        np.column_stack([(letters + 0.5) * LETTER_WIDTH, np.full(len(letters), 1.1)]) * font / 2
    )
    centres = points[:, None] + _SIDES * halves[:, None] + _GAP * _DIRECTIONS

    def covered(things: Floats, reach: float) -> Keys:
        near_x, near_y = (
            np.abs(centres[..., axis, None] - things[:, axis]) < halves[:, axis, None, None] + reach
            for axis in (0, 1)
        )
        return np.count_nonzero(near_x & near_y, axis=2)

    is_clipped = (np.abs(centres - size / 2) + halves[:, None] > size / 2).any(axis=2)
    is_taken = np.zeros_like(is_clipped)
    costs = covered(ink, 2.5) + _POINT_COST * covered(points, 3) + _BORDER_COST * is_clipped
    costs -= (points - size / 2) / size @ _DIRECTIONS.T  # Ties go outwards.
    for point, label in enumerate(labels):
        side = int(costs[point].argmin())
        if not may_overlap and (is_taken[point, side] or is_clipped[point, side]):
            continue
        apart = np.abs(centres - centres[point, side]) - (halves[:, None] + halves[point])
        overlaps = (apart < 0).all(axis=2)
        is_taken |= overlaps
        costs += _LABEL_COST * overlaps
        x, y = points[point] + _GAP * _DIRECTIONS[side] + _SIDES[side] * (0, halves[point, 1])
        anchor = ("middle", "start", "end")[int(_SIDES[side, 0])]
        yield (
            f'<text x="{x:.0f}" y="{y:.0f}" dy=".35em" text-anchor="{anchor}">'
            f"{text(label, _LONGEST_LABEL)}</text>"
        )
