"""The hooks of the linear ordering problem."""

from facetd.api import Heuristic, Problem, Reader, Reducer, Separator, hookimpl
from facetd_plugins.linear_ordering.dicycles import DicycleSeparator
from facetd_plugins.linear_ordering.heuristics import InsertionSearch, LpSorting
from facetd_plugins.linear_ordering.problem import LinearOrdering
from facetd_plugins.linear_ordering.readers import LolibReader, WeightTableReader
from facetd_plugins.linear_ordering.reducers import Renumbering, Transitivity


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [LinearOrdering]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [LolibReader, WeightTableReader]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [Renumbering, Transitivity]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [InsertionSearch, LpSorting]


@hookimpl
def facetd_separators() -> list[type[Separator]]:
    return [DicycleSeparator]


@hookimpl
def facetd_proof_checks() -> list[type]:
    from facetd_plugins.linear_ordering.proof import DicycleCheck, ExactOrdering

    return [ExactOrdering, DicycleCheck]
