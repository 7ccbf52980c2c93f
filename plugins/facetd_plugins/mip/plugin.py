"""The hooks of mixed-integer programs."""

from facetd.api import ExactInstance, Heuristic, Problem, Reader, Reducer, hookimpl
from facetd_plugins.mip.neighbourhoods import Neighbourhoods
from facetd_plugins.mip.presolve import Presolve
from facetd_plugins.mip.problem import Mip, ProgramReader
from facetd_plugins.mip.proof import ExactProgram


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [Mip]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [ProgramReader]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [Presolve]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [Neighbourhoods]


@hookimpl
def facetd_proof_checks() -> list[type[ExactInstance]]:
    return [ExactProgram]
