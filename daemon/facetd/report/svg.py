"""What the pictures share."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Keys
from facetd.report.markup import FONT, INK, PAPER, text

LETTER_WIDTH = 0.6
"""Of an average letter, as a share of the font's size."""


def svg(width: float, height: float, title: str, shapes: Iterable[str], zoom: float) -> str:
    """An element that is also a file of its own."""
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" class="picture" role="img" '
        f'aria-label="{text(title, 500)}" viewBox="0 0 {width:.0f} {height:.0f}" '
        f'width="{width * zoom:.0f}" height="{height * zoom:.0f}" font-family="{FONT}" '
        f'fill="{INK}"><rect width="100%" height="100%" rx="8" fill="{PAPER}"/>'
        f"{''.join(shapes)}</svg>"
    )


def pairs(given: ArrayLike) -> Keys:
    return np.asarray(given, np.int64).reshape(-1, 2)


def repeated(template: str, rows: ArrayLike) -> str:
    """A template with `%d`, filled in for each row of numbers."""
    numbers = np.rint(rows).astype(np.int64)
    return template * len(numbers) % tuple(numbers.ravel().tolist())
