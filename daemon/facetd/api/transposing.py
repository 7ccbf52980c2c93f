"""The kernel behind `Sparse.transposed`, apart from it so that `facetd.api` loads no compiler."""

import numpy as np
from numpy.typing import NDArray

from facetd.api.kernels import kernel

Starts = NDArray[np.int64]
Indices = NDArray[np.int32]
Values = NDArray[np.float64]


@kernel
def transpose(
    starts: Starts, indices: Indices, values: Values, width: int
) -> tuple[Starts, Indices, Values]:
    new_starts = np.zeros(width + 2, np.int64)
    for index in indices:
        new_starts[index + 2] += 1
    for index in range(width):
        new_starts[index + 2] += new_starts[index + 1]
    new_indices, new_values = np.empty(len(indices), np.int32), np.empty(len(values))
    has_values = len(values) > 0
    for line in range(len(starts) - 1):
        for entry in range(starts[line], starts[line + 1]):
            place = new_starts[indices[entry] + 1]
            new_starts[indices[entry] + 1] = place + 1
            new_indices[place] = line
            if has_values:
                new_values[place] = values[entry]
    return new_starts[: width + 1], new_indices, new_values
