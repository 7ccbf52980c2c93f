"""The hooks of the assignment problem."""

from facetd.api import Heuristic, Problem, Reader, Reducer, Relaxation, hookimpl
from facetd_plugins.assignment.dorhout.hungarian import Hungarian
from facetd_plugins.assignment.dorhout.simplex import TransportationSimplex
from facetd_plugins.assignment.dorhout.tableau import GreedyZeros, MatrixReduction
from facetd_plugins.assignment.dorhout.tabourier import Tabourier
from facetd_plugins.assignment.dorhout.tomizawa import RevisedTomizawa, Tomizawa
from facetd_plugins.assignment.problem import Assignment
from facetd_plugins.assignment.readers import (
    CostListReader,
    CostTableReader,
    DimacsReader,
    OrLibraryReader,
)
from facetd_plugins.assignment.sparse_core import SparseCore


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [Assignment]


@hookimpl
def facetd_relaxations() -> list[type[Relaxation]]:
    return [SparseCore, Hungarian, Tabourier, Tomizawa, RevisedTomizawa, TransportationSimplex]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [OrLibraryReader, DimacsReader, CostTableReader, CostListReader]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [MatrixReduction]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [GreedyZeros]


@hookimpl
def facetd_proof_checks() -> list[type]:
    from facetd_plugins.assignment.proof import ExactAssignment

    return [ExactAssignment]
