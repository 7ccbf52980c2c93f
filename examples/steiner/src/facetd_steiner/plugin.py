"""The hooks. The entry point names this module, so strategies are found in `configs` beside it."""

from facetd.api import Heuristic, Problem, Reader, Separator, hookimpl
from facetd_steiner.heuristic import ShortestPaths
from facetd_steiner.problem import SteinerTree
from facetd_steiner.reader import StpReader
from facetd_steiner.separator import DirectedCuts


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [SteinerTree]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [StpReader]


@hookimpl
def facetd_separators() -> list[type[Separator]]:
    return [DirectedCuts]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [ShortestPaths]
