"""The directed support graph for cuts by hand. A city stands for its exit and its entrance."""

from typing import TYPE_CHECKING

import numpy as np

from facetd.api import Point, Sketch
from facetd_plugins.graphs.sketching import EdgeNames
from facetd_plugins.tsp.sketch import tour_tools
from facetd_plugins.tsp.support import ZERO

if TYPE_CHECKING:
    from facetd_plugins.atsp.model import AtspModel


def arc_sketch(model: "AtspModel", point: Point) -> Sketch:
    def key(tail: int, head: int) -> int | None:
        return int(model.arc_keys(tail, head)) if model.arcs[tail, head] else None

    def name_of(key: int) -> str:
        tail, entrance = divmod(key, 1 << 32)
        return names.name(tail, entrance - model.cities)

    names = EdgeNames(model.labels, key)
    tails, heads = model.arc_ends(point.keys)
    drawn = (tails != heads) & (point.values > ZERO)
    placement = model.placement()
    return Sketch(
        labels=names.labels,
        positions=placement and placement.positions,
        edges=np.column_stack([tails, heads])[drawn],
        directed=True,
        edge_keys=point.keys[drawn],
        tools=tour_tools(model.size, lambda cities: np.append(cities, cities + model.cities)),
        name_of=name_of,
        key_of=names.key_of,
    )
