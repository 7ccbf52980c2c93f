"""Array types with fixed dtypes, so that each kernel compiles once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.int64]
Indices = NDArray[np.int32]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


class Sparse(NamedTuple):
    """A compressed sparse matrix that kernels accept.

    Line `i`, a row or a column as the context says, holds `values[starts[i]:starts[i + 1]]` at
    `indices[starts[i]:starts[i + 1]]`. An index occurs at most once in a line, in any order.
    """

    starts: NDArray[np.int64]
    indices: Indices
    values: Floats

    @property
    def lines(self) -> int:
        return len(self.starts) - 1

    @staticmethod
    def empty(lines: int = 0) -> "Sparse":
        return Sparse(np.zeros(lines + 1, np.int64), np.empty(0, np.int32), np.empty(0))

    @staticmethod
    def from_dense(matrix: Floats) -> "Sparse":
        """One line for each row of `matrix`."""
        lines, indices = np.nonzero(matrix)
        starts = np.searchsorted(lines, np.arange(len(matrix) + 1))
        return Sparse(starts, indices.astype(np.int32), matrix[lines, indices].astype(np.float64))

    def to_dense(self, width: int) -> Floats:
        """One row for each line."""
        matrix = np.zeros((self.lines, width))
        matrix[np.repeat(np.arange(self.lines), np.diff(self.starts)), self.indices] = self.values
        return matrix

    def transposed(self, width: int) -> "Sparse":
        """A line for each of `width` indices, with its own indices in increasing order.

        `values` may be empty, where only the places of the entries matter.
        """
        from facetd.api.transposing import transpose

        return Sparse(*transpose(*self, width))

    @staticmethod
    def stack(parts: Sequence["Sparse"]) -> "Sparse":
        """The lines of all `parts`, one after another."""
        if len(parts) == 1:
            return parts[0]
        starts = [np.zeros(1, np.int64)]
        filled = 0
        for part in parts:
            starts.append(part.starts[1:] + filled)
            filled += len(part.indices)
        return Sparse(
            np.concatenate(starts),
            np.concatenate([np.empty(0, np.int32), *(part.indices for part in parts)]),
            np.concatenate([np.empty(0), *(part.values for part in parts)]),
        )


def find_keys(sorted_keys: Keys, wanted: Keys) -> tuple[NDArray[np.int64], Bools]:
    """The position of each wanted key in `sorted_keys`, and whether it is there at all."""
    if len(sorted_keys) == 0:
        return np.zeros(len(wanted), np.int64), np.zeros(len(wanted), np.bool_)
    positions = np.minimum(sorted_keys.searchsorted(wanted), len(sorted_keys) - 1)
    return positions, sorted_keys[positions] == wanted


def distinct(*arrays: NDArray[Any]) -> NDArray[Any]:
    """The values of all `arrays`, once each and increasing. `np.unique` is ten times slower."""
    values = np.sort(np.concatenate(arrays, axis=None))
    is_first = np.ones(len(values), np.bool_)
    is_first[1:] = values[1:] != values[:-1]
    return values[is_first]
