"""What a solution looks like, for `report.html`. The report thins out whatever is too large."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike


@dataclass(frozen=True, kw_only=True, eq=False)
class GraphDrawing:
    """Points and links, such as a tour on its cities."""

    positions: ArrayLike
    """x and y for each point, in any one unit. y points up."""
    links: ArrayLike = ()
    """Pairs of points, counted from 0. List those of a route in its order."""
    faint_links: ArrayLike = ()
    """Those that are not part of the solution."""
    directed: bool = False
    marked: ArrayLike = ()
    """The points that stand out."""
    guides: Sequence[ArrayLike] = ()
    """Lines behind all else, such as meridians, each as its positions."""
    labels: Sequence[Any] | None = None
    caption: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class GridDrawing:
    """A table with marked cells, such as an assignment."""

    row_labels: Sequence[Any]
    column_labels: Sequence[Any]
    marked: ArrayLike = ()
    """Pairs of a row and a column, counted from 0."""
    values: ArrayLike | None = None
    """A number for every cell, which shades it. One that is not finite leaves it blank."""
    caption: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class BarDrawing:
    """A bar for each value, in the order given."""

    values: ArrayLike
    labels: Sequence[Any] | None = None
    faint: ArrayLike = ()
    """The bars that are not part of the solution, counted from 0."""
    caption: str = ""


Drawing = GraphDrawing | GridDrawing | BarDrawing
