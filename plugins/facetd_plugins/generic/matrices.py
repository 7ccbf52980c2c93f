"""Conversions of sparse matrices that need no kernel."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, Keys, Sparse


def lines_of(matrix: Sparse) -> Keys:
    """The line of each entry."""
    return np.repeat(np.arange(matrix.lines), np.diff(matrix.starts))


def compressed(lines: NDArray[Any], indices: Keys, values: Floats, count: int) -> Sparse:
    """The matrix of `count` lines that has these entries."""
    order = np.argsort(lines, kind="stable")
    starts = lines[order].searchsorted(np.arange(count + 1))
    return Sparse(starts, indices[order].astype(np.int32), values[order])


def to_scipy(matrix: Sparse, width: int) -> Any:
    """A copy, with a row for each line."""
    from scipy.sparse import csr_array

    return csr_array(
        (matrix.values, matrix.indices, matrix.starts), (matrix.lines, width), copy=True
    )


def from_scipy(matrix: Any) -> Sparse:
    """A line for each row."""
    rows = matrix.tocsr()
    return Sparse(rows.indptr.astype(np.int64), rows.indices.astype(np.int32), rows.data)
