"""What a person is shown of a fractional point, and the cuts that they can make of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from facetd.api.arrays import Indices
from facetd.api.cuts import Cut


@dataclass(frozen=True, kw_only=True, eq=False)
class CutTool:
    """Makes a cut of a known family from sets of nodes that a person selects."""

    name: str
    help: str
    """What to select, and the inequality that comes of it."""
    build: Callable[[list[Indices]], Cut]
    """Gets sets that are not empty, each in the order of selection. Its cut is taken to be valid,
    so for any other selection it must raise `ValueError`, whose message the person sees."""
    sets: tuple[str, ...] = ("nodes",)
    """What each set is called."""
    repeats: bool = False
    """Whether the last of `sets` may come any number of times."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Sketch:
    """A graph whose edges or nodes are variables. Without nodes, only the variables are shown."""

    labels: Sequence[Any] = ()
    """One for each node."""
    positions: ArrayLike | None = None
    """x and y for each node; y points up. Without them the page lays the graph out."""
    edges: ArrayLike = ()
    """Pairs of nodes, counted from 0."""
    directed: bool = False
    edge_keys: ArrayLike | None = None
    """The variable of each edge."""
    node_keys: ArrayLike | None = None
    """The variable of each node."""
    tools: Sequence[CutTool] = ()
    name_of: Callable[[int], str] = lambda key: f"x{key + 1}"
    """What the variable with this key is called in a typed inequality."""
    key_of: Callable[[str], int | None] | None = None
    """The other way. Without it, a name is looked for among `Model.keys` or, if the model lists
    none, among the variables that the engine knows."""
