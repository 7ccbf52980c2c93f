"""What the sketches of graph problems share: the names of edges, and rings of selected nodes."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from facetd.api import Bools, Indices


def _label_texts(labels: Sequence[Any]) -> list[str]:
    """As text. If two are alike, numbers stand in for all."""
    texts = [str(label).strip() for label in labels]
    return texts if len(set(texts)) == len(texts) else [str(n + 1) for n in range(len(texts))]


class EdgeNames:
    """The edge between the nodes labelled a and b is called `x(a,b)`."""

    def __init__(self, labels: Sequence[Any], key: Callable[[int, int], int | None]) -> None:
        """`key` gives that of the edge between two different nodes, if there is one."""
        self.labels, self._key = _label_texts(labels), key
        self._nodes = {label: node for node, label in enumerate(self.labels)}

    def name(self, tail: int, head: int) -> str:
        return f"x({self.labels[tail]},{self.labels[head]})"

    def key_of(self, name: str) -> int | None:
        if not (name.startswith("x(") and name.endswith(")")):
            return None
        inside, pairs = name[2:-1], []
        for comma in (at for at, letter in enumerate(inside) if letter == ","):  # Labels have some.
            tail = self._nodes.get(inside[:comma].strip())
            head = self._nodes.get(inside[comma + 1 :].strip())
            if tail is not None and head is not None and tail != head:
                pairs.append((tail, head))
        return self._key(*pairs[0]) if len(pairs) == 1 else None


def ring_order(adjacent: Bools, labels: Sequence[str]) -> Indices:
    """An order of all nodes in which each is joined to the next, and the last to the first.

    It is the given order, or the only one if the ring has no chords. Raises `ValueError`.
    """
    count = len(adjacent)
    if count < 3:
        raise ValueError("a cycle has at least 3 nodes")
    order = np.arange(count, dtype=np.int32)
    if (adjacent.sum(axis=1) == 2).all():
        walk = [0]
        while ahead := [n for n in np.flatnonzero(adjacent[walk[-1]]).tolist() if n not in walk]:
            walk.append(ahead[0])
        order = np.array(walk, np.int32) if len(walk) == count else order
    following = np.roll(order, -1)
    if not (joined := adjacent[order, following]).all():
        first, second = (labels[ends[joined.argmin()]] for ends in (order, following))
        raise ValueError(f"no edge joins {first} and {second}: select the nodes along a cycle")
    return order
