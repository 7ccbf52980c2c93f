"""The hooks of maximum cut."""

from facetd.api import Heuristic, Problem, Reader, Reducer, Separator, hookimpl
from facetd_plugins.max_cut.contraction import ContractFixed, CutImplications
from facetd_plugins.max_cut.decomposition import Blocks
from facetd_plugins.max_cut.heuristics import Annealing, TreeRounding
from facetd_plugins.max_cut.problem import MaxCut
from facetd_plugins.max_cut.readers import (
    AdjacencyListReader,
    AdjacencyMatrixReader,
    DimacsReader,
    EdgeTableReader,
    RudyReader,
)
from facetd_plugins.max_cut.rules import CutReductions
from facetd_plugins.max_cut.separators import ExactCycles, NearbyCycles, Triangles


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [MaxCut]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [RudyReader, DimacsReader, EdgeTableReader, AdjacencyListReader, AdjacencyMatrixReader]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [CutReductions, Blocks, CutImplications, ContractFixed]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [Annealing, TreeRounding]


@hookimpl
def facetd_separators() -> list[type[Separator]]:
    return [Triangles, NearbyCycles, ExactCycles]


@hookimpl
def facetd_proof_checks() -> list[type]:
    from facetd_plugins.max_cut.proof import CycleCheck, ExactMaxCut

    return [ExactMaxCut, CycleCheck]
