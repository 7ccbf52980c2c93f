"""Coefficients of cuts from mixed families, one batch for each family."""

from collections.abc import Mapping, Sequence

import numpy as np

from facetd.api import Cut, Keys, Model, Sparse
from facetd.engine.lp.matrices import normalised, take_lines
from facetd.engine.outcome import ComponentError


def cut_matrix(model: Model, cuts: Sequence[Cut], keys: Keys) -> Sparse:
    """One line for each cut, indexed by position in the increasing `keys`."""
    groups = by_family(cuts)
    if len(groups) <= 1:
        return family_matrix(next(iter(groups), Cut), model, cuts, keys)
    parts = [
        family_matrix(owner, model, [cuts[position] for position in positions], keys)
        for owner, positions in groups.items()
    ]
    return take_lines(Sparse.stack(parts), np.argsort(np.concatenate(list(groups.values()))))


def by_family(cuts: Sequence[Cut]) -> Mapping[type[Cut], Sequence[int]]:
    """The positions of the cuts, by the class that computes their coefficients."""
    owners = {family: _matrix_owner(family) for family in set(map(type, cuts))}
    if len(set(owners.values())) == 1:
        return {owners[type(cuts[0])]: range(len(cuts))}
    groups: dict[type[Cut], list[int]] = {}
    for position, cut in enumerate(cuts):
        groups.setdefault(owners[type(cut)], []).append(position)
    return groups


def _matrix_owner(family: type[Cut]) -> type[Cut]:
    owner = next(base for base in family.__mro__ if "matrix" in vars(base))
    return family if owner is Cut else owner


def family_matrix(family: type[Cut], model: Model, cuts: Sequence[Cut], keys: Keys) -> Sparse:
    if not cuts or not len(keys):
        return Sparse.empty(len(cuts))
    try:
        matrix = normalised(family.matrix(model, cuts, keys))
        # Kernels do not check indices, so a bad one would corrupt memory.
        if matrix.lines != len(cuts) or matrix.starts[-1] != len(matrix.indices):
            raise ValueError("its matrix does not have one line for each cut")
        if len(matrix.indices) and matrix.indices.view(np.uint32).max() >= len(keys):
            raise ValueError("its matrix has an index that is not a position in `keys`")
    except Exception as error:
        raise ComponentError(
            f"cut family '{family.__name__}' failed: {type(error).__name__}: {error}"
        ) from error
    return matrix
