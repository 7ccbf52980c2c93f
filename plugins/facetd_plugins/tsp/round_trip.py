"""What the symmetric and the asymmetric problem share: a Hamiltonian cycle, and its files."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from facetd.api import (
    Cut,
    Floats,
    GraphDrawing,
    Indices,
    InputError,
    InvalidSolutionError,
    Keys,
    Model,
    Point,
    Sparse,
    inert_cell,
)
from facetd_plugins.generic.formats.spreadsheet import csv_text
from facetd_plugins.graphs.edges import edge_ends
from facetd_plugins.graphs.placement import Placement, on_circle

_EXACT_TOTAL = 2.0**53


class RoundTrip(Model):
    """A variable for each edge of a graph, and degree 2 at each node.

    A solution is the array of the cities, counted from 0, in the order of the tour.
    """

    name: str
    size: int
    """The number of nodes of the graph."""
    labels: Sequence[Any]
    """One for each city."""

    @abstractmethod
    def legs(self, tour: Indices) -> Floats:
        """The distance from each stop to the next."""

    @abstractmethod
    def placement(self) -> Placement | None:
        """Where to draw the cities, if the input says or suggests it."""

    def row_bounds(self) -> tuple[Floats, Floats]:
        return np.full(self.size, 2.0), np.full(self.size, 2.0)

    def columns(self, keys: Keys) -> Sparse:
        ends = np.column_stack(edge_ends(keys)).ravel()
        return Sparse(np.arange(0, len(ends) + 1, 2), ends, np.ones(len(ends)))

    def enforce(self, point: Point) -> Iterable[Cut]:
        from facetd_plugins.tsp.separators.subtours import component_cuts

        return component_cuts(point)

    def check_range(self, longest: float) -> None:
        count = len(self.labels)
        if not longest * count <= _EXACT_TOTAL:
            raise InputError(
                f"with distances of up to {longest:.4g}, a tour of {count} cities could "
                "be longer than 2^53 (9.007e15), beyond which sums are not exact",
                f"Scale the data so that distances stay within ±{_EXACT_TOTAL / count:.4g}.",
            )

    def checked_tour(self, solution: Indices) -> Indices:
        """Raises `InvalidSolutionError` unless it has every city once."""
        count = len(self.labels)
        tour = np.asarray(solution)
        if tour.shape != (count,) or tour.dtype.kind not in "iu":
            raise InvalidSolutionError(
                f"a tour is an array of {count} integers, "
                f"not one of {tour.dtype} with the shape {tour.shape}"
            )
        if tour.min() < 0 or tour.max() >= count:
            raise InvalidSolutionError(f"a tour's cities count from 0 to {count - 1}")
        visits = np.bincount(tour.astype(np.int64), minlength=count)
        if not visits.all():
            raise InvalidSolutionError(f"the tour misses city {self.labels[int(visits.argmin())]}")
        return tour

    def describe(self, solution: Indices) -> dict[str, Any]:
        return {"tour": [self.labels[city] for city in from_first_city(solution)]}

    def interpret(self, description: Mapping[str, Any]) -> Indices:
        cities = {str(label): city for city, label in enumerate(self.labels)}
        try:
            return np.array([cities[str(label)] for label in description["tour"]], np.int32)
        except KeyError as error:
            raise InvalidSolutionError(f"the solution has no tour, or no city {error}") from None

    def drawing(self, solution: Indices) -> GraphDrawing:
        tour = np.array(from_first_city(solution))
        if (placement := self.placement()) is None:
            placement = on_circle(len(tour))
            placement.positions[tour] = placement.positions.copy()
        return GraphDrawing(
            positions=placement.positions,
            guides=placement.guides,
            links=np.column_stack([tour, np.roll(tour, -1)]),
            directed=self.size > len(tour),
            marked=[0],
            labels=self.labels,
            caption=f"The tour of {len(tour):,} stops, from the orange one. {placement.remark}",
        )

    def files(self, solution: Indices) -> dict[str, str]:
        tour = from_first_city(solution)
        labels = [self.labels[city] for city in tour]
        # TSPLIB knows cities only by positive numbers.
        numbered = all(isinstance(label, int) and label > 0 for label in labels)
        tsplib = [
            f"NAME : {' '.join(self.name.split()) or 'solution'}.tour",
            f"COMMENT : Length {self.verify(solution):.16g}",
            "TYPE : TOUR",
            f"DIMENSION : {len(tour)}",
            "TOUR_SECTION",
            *map(str, labels if numbered else (city + 1 for city in tour)),
            "-1",
            "EOF\n",
        ]
        legs = self.legs(np.array(tour, np.int32))
        stops = (
            (stop, inert_cell(label), f"{leg:.16g}")
            for stop, (label, leg) in enumerate(zip(labels, legs.tolist(), strict=True), 1)
        )
        table = csv_text(["position", "city", "distance_to_next"], stops)
        return {"solution.tour": "\n".join(tsplib), "tour.csv": table}


def city_labels(labels: Sequence[Any] | None, size: int) -> Sequence[Any]:
    if size == 0:
        raise InputError("there are no cities", "Give at least one.")
    if labels is None:
        return range(1, size + 1)
    if len(labels) != size:
        raise InputError(f"there are {len(labels)} labels for {size} cities", "Give one for each.")
    return [label.item() if isinstance(label, np.generic) else label for label in labels]


def from_first_city(tour: Indices) -> list[int]:
    """The same round trip, starting at the input's first city."""
    return np.roll(tour, -int(np.argmin(tour))).tolist()
