"""Operations on `Sparse` matrices, with none of SciPy's cost for each call."""

import numpy as np

from facetd.api import Floats, Indices, Keys, Sparse, kernel


@kernel
def take_lines(matrix: Sparse, lines: Keys) -> Sparse:
    starts = np.zeros(len(lines) + 1, np.int64)
    for i, line in enumerate(lines):
        starts[i + 1] = starts[i] + matrix.starts[line + 1] - matrix.starts[line]
    indices = np.empty(starts[-1], np.int32)
    values = np.empty(starts[-1])
    for i, line in enumerate(lines):
        shift = matrix.starts[line] - starts[i]
        for entry in range(starts[i], starts[i + 1]):
            indices[entry] = matrix.indices[entry + shift]
            values[entry] = matrix.values[entry + shift]
    return Sparse(starts, indices, values)


@kernel
def renumber(matrix: Sparse, new_index: Indices) -> Sparse:
    """Replace each index by `new_index[index]`, and drop the entry where that is negative."""
    starts = np.zeros(len(matrix.starts), np.int64)
    indices = np.empty(len(matrix.indices), np.int32)
    values = np.empty(len(matrix.indices))
    filled = 0
    for line in range(len(starts) - 1):
        for entry in range(matrix.starts[line], matrix.starts[line + 1]):
            if new_index[matrix.indices[entry]] >= 0:
                indices[filled] = new_index[matrix.indices[entry]]
                values[filled] = matrix.values[entry]
                filled += 1
        starts[line + 1] = filled
    return Sparse(starts, indices[:filled], values[:filled])


@kernel
def join_lines(left: Sparse, right: Sparse, shift: int) -> Sparse:
    """Each line of `left`, followed by that of `right` with `shift` added to its indices."""
    starts = np.zeros(len(left.starts), np.int64)
    indices = np.empty(len(left.indices) + len(right.indices), np.int32)
    values = np.empty(len(indices))
    filled = 0
    for line in range(len(starts) - 1):
        for entry in range(left.starts[line], left.starts[line + 1]):
            indices[filled] = left.indices[entry]
            values[filled] = left.values[entry]
            filled += 1
        for entry in range(right.starts[line], right.starts[line + 1]):
            indices[filled] = right.indices[entry] + shift
            values[filled] = right.values[entry]
            filled += 1
        starts[line + 1] = filled
    return Sparse(starts, indices, values)


@kernel
def line_products(matrix: Sparse, vector: Floats) -> Floats:
    """The scalar product of each line with `vector`."""
    products = np.empty(len(matrix.starts) - 1)
    for line in range(len(products)):
        total = 0.0
        for entry in range(matrix.starts[line], matrix.starts[line + 1]):
            total += matrix.values[entry] * vector[matrix.indices[entry]]
        products[line] = total
    return products


@kernel(allocates=False)
def add_lines(target: Floats, matrix: Sparse, weights: Floats) -> None:
    """Add each line, times its weight, to `target`."""
    for line, weight in enumerate(weights):
        if weight != 0:
            for entry in range(matrix.starts[line], matrix.starts[line + 1]):
                target[matrix.indices[entry]] += weight * matrix.values[entry]


@kernel
def add_product(matrix: Sparse, left: Sparse, right: Sparse, width: int) -> Sparse:
    """`matrix + left @ right`, all by lines, without the entries that cancel."""
    room = len(matrix.indices)
    for middle in left.indices:
        room += right.starts[middle + 1] - right.starts[middle]
    starts = np.zeros(len(matrix.starts), np.int64)
    indices = np.empty(room, np.int32)
    values = np.empty(room)
    dense = np.zeros(width)
    filled = 0
    for line in range(len(starts) - 1):
        touched = filled
        for entry in range(matrix.starts[line], matrix.starts[line + 1]):
            dense[matrix.indices[entry]] = matrix.values[entry]
            indices[touched] = matrix.indices[entry]
            touched += 1
        for factor in range(left.starts[line], left.starts[line + 1]):
            middle = left.indices[factor]
            for entry in range(right.starts[middle], right.starts[middle + 1]):
                dense[right.indices[entry]] += left.values[factor] * right.values[entry]
                indices[touched] = right.indices[entry]
                touched += 1
        for place in range(starts[line], touched):
            index = indices[place]
            if dense[index] != 0:
                indices[filled] = index
                values[filled] = dense[index]
                dense[index] = 0.0
                filled += 1
        starts[line + 1] = filled
    return Sparse(starts, indices[:filled], values[:filled])


def normalised(matrix: Sparse) -> Sparse:
    """A plugin's matrix with exactly the types that the kernels are compiled for."""
    return Sparse(
        np.ascontiguousarray(matrix[0], np.int64),
        np.ascontiguousarray(matrix[1], np.int32),
        np.ascontiguousarray(matrix[2], np.float64),
    )
