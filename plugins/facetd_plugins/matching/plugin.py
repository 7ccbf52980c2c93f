"""The hooks of matching."""

from facetd.api import Heuristic, Problem, Reader, Reducer, Relaxation, Separator, hookimpl
from facetd_plugins.matching import readers
from facetd_plugins.matching.blossom_algorithm import BlossomAlgorithm
from facetd_plugins.matching.counters import GrotschelHollandCounters
from facetd_plugins.matching.heuristics import GreedyMatching, LpRounding
from facetd_plugins.matching.problems import Matching, MaxWeightMatching
from facetd_plugins.matching.relaxation import CandidateCore
from facetd_plugins.matching.separators import OddComponents, PadbergRao


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [Matching, MaxWeightMatching]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [
        readers.TsplibReader,
        readers.DimacsReader,
        readers.PointTableReader,
        readers.DistanceTableReader,
        readers.EdgeTableReader,
        readers.AdjacencyListReader,
    ]


@hookimpl
def facetd_relaxations() -> list[type[Relaxation]]:
    return [BlossomAlgorithm, CandidateCore]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [GrotschelHollandCounters]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [GreedyMatching, LpRounding]


@hookimpl
def facetd_separators() -> list[type[Separator]]:
    return [OddComponents, PadbergRao]


@hookimpl
def facetd_proof_checks() -> list[type]:
    from facetd_plugins.matching.proof.cuts import BlossomCheck
    from facetd_plugins.matching.proof.instance import ExactMatching

    return [ExactMatching, BlossomCheck]
