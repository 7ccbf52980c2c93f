"""The hooks of mixed-integer programs."""

from facetd.api import Problem, Reader, hookimpl
from facetd_plugins.mip.problem import Mip, ProgramReader


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [Mip]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [ProgramReader]
