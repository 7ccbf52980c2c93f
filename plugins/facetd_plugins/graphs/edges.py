"""Keys of undirected edges: the smaller end in the high 32 bits, the larger in the low."""

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Indices, Keys


def edge_keys(tails: ArrayLike, heads: ArrayLike) -> Keys:
    """The key of each edge, whichever way round its ends are given."""
    first, second = np.asarray(tails, np.int64), np.asarray(heads, np.int64)
    return np.minimum(first, second) << 32 | np.maximum(first, second)


def edge_ends(keys: Keys) -> tuple[Indices, Indices]:
    """The smaller and the larger end of each edge."""
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)
