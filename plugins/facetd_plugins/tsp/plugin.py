"""The hooks of the travelling salesman problem."""

from facetd.api import (
    Brancher,
    Heuristic,
    Problem,
    Reader,
    Reducer,
    Relaxation,
    Separator,
    hookimpl,
)
from facetd_plugins.tsp import heuristics, readers, separators
from facetd_plugins.tsp.branching import SubtourBrancher
from facetd_plugins.tsp.problem import Tsp
from facetd_plugins.tsp.reducers import DegreeImplications
from facetd_plugins.tsp.relaxation import NeighbourCore


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [Tsp]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [
        readers.TsplibReader,
        readers.PointTableReader,
        readers.DistanceTableReader,
        readers.DistanceListReader,
    ]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [DegreeImplications]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [getattr(heuristics, name) for name in heuristics.__all__]


@hookimpl
def facetd_relaxations() -> list[type[Relaxation]]:
    return [NeighbourCore]


@hookimpl
def facetd_separators() -> list[type[Separator]]:
    return [getattr(separators, name) for name in separators.__all__]


@hookimpl
def facetd_branchers() -> list[type[Brancher]]:
    return [SubtourBrancher]


@hookimpl
def facetd_proof_checks() -> list[type]:
    from facetd_plugins.tsp.proof.cuts import CombCheck, MulticombCheck, SubtourCheck
    from facetd_plugins.tsp.proof.instance import ExactTsp

    return [ExactTsp, SubtourCheck, CombCheck, MulticombCheck]
