"""Graphs as square tables, in which zero or an empty cell means that there is no edge."""

import numpy as np

from facetd.api import InputError, Source
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.tables.square_table import read_square, symmetric


def read_adjacency_matrix(source: Source) -> EdgeList:
    """The edges have no weights if all entries are 0 or 1."""
    square = read_square(source)
    square.matrix[np.isnan(square.matrix) | (square.matrix == np.inf)] = 0.0
    if len(square.matrix) == 2 and not square.matrix[0, 1] * square.matrix[1, 0]:
        square.matrix[0, 1] = square.matrix[1, 0] = square.matrix[0, 1] + square.matrix[1, 0]
    matrix = symmetric(source, square, "An edge has no direction, so make the table symmetric.")
    if np.isinf(matrix).any():
        line = int(square.lines[np.isinf(matrix).any(axis=1).argmax()])
        raise InputError("a weight is -inf", "Write a number, or 0 for no edge.", line=line)
    if square.matrix.diagonal().any():
        source.record(remark="The diagonal was ignored.")
    source.record(remark="Zero or an empty cell means that there is no edge.")
    tails, heads = (ends.astype(np.int32) for ends in np.nonzero(np.triu(matrix, 1)))
    weights = matrix[tails, heads]
    labels = square.labels or range(1, len(matrix) + 1)
    return EdgeList(labels, tails, heads, None if (weights == 1).all() else weights)
