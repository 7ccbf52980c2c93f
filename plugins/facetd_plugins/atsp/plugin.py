"""The hooks of the asymmetric travelling salesman problem. Its cuts are those of the TSP."""

from facetd.api import Heuristic, Problem, Reader, Reducer, Relaxation, hookimpl
from facetd_plugins.atsp.heuristics import ChainedOrOpt, LpGuidedTour, Patching
from facetd_plugins.atsp.problem import Atsp
from facetd_plugins.atsp.readers import DistanceListReader, DistanceTableReader, TsplibReader
from facetd_plugins.atsp.relaxation import AssignmentCore, AssignmentFixing


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [Atsp]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [TsplibReader, DistanceTableReader, DistanceListReader]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [AssignmentFixing]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [Patching, ChainedOrOpt, LpGuidedTour]


@hookimpl
def facetd_relaxations() -> list[type[Relaxation]]:
    return [AssignmentCore]


@hookimpl
def facetd_proof_checks() -> list[type]:
    from facetd_plugins.atsp.proof import ExactAtsp

    return [ExactAtsp]
