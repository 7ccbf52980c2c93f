"""What a problem is given when the user solves a networkx graph."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from facetd.api.arrays import Floats, Indices


class GraphSource(Protocol):
    """A graph with its isolated nodes, loops and parallel edges. Nodes count from 0.

    Attributes are asked for by role, such as `weight`. The user's `input.columns` may name the
    attribute of a role. The host reports those that were used, and warns of numbers that were not.
    """

    @property
    def labels(self) -> Sequence[int | str]:
        """A distinct name for each node, for the model. Results get the nodes themselves."""

    @property
    def tails(self) -> Indices:
        """The first end of each edge."""

    @property
    def heads(self) -> Indices:
        """The second end of each edge."""

    @property
    def directed(self) -> bool:
        """Whether an edge leads only from its tail to its head."""

    @property
    def attributes(self) -> Mapping[str, Any]:
        """Those of the graph as a whole."""

    def edge_numbers(
        self, role: str, attribute: str | None, *, default: float | None = None
    ) -> Floats | None:
        """A number for each edge, from `attribute` unless the user has named another for the role.

        None if no edge has it. If only some lack it, they get `default` with a warning, or are
        refused if that is None. The numbers are exact and never NaN, but may be infinite.
        """

    def node_numbers(
        self, role: str, attribute: str | None, *, default: float | None = None
    ) -> Floats | None:
        """As `edge_numbers`, for the nodes."""

    def warn(self, message: str) -> None:
        """Add a warning to the result."""
