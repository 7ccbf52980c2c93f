"""The hooks of the knapsack problem."""

from facetd.api import (
    CutCheck,
    ExactInstance,
    Heuristic,
    Problem,
    Reader,
    Reducer,
    Relaxation,
    Separator,
    hookimpl,
)
from facetd_plugins.knapsack.cardinality import Cardinality
from facetd_plugins.knapsack.dynamic import ExpandingCore, ItemPrices
from facetd_plugins.knapsack.fixing import CoreFixing
from facetd_plugins.knapsack.greedy import Greedy
from facetd_plugins.knapsack.problem import Knapsack
from facetd_plugins.knapsack.proof import CardinalityCheck, ExactKnapsack, OverloadCheck
from facetd_plugins.knapsack.readers import ItemTableReader, PairsReader


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [Knapsack]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [PairsReader, ItemTableReader]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [CoreFixing]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [Greedy, ExpandingCore]


@hookimpl
def facetd_relaxations() -> list[type[Relaxation]]:
    return [ItemPrices]


@hookimpl
def facetd_separators() -> list[type[Separator]]:
    return [Cardinality]


@hookimpl
def facetd_proof_checks() -> list[type[ExactInstance] | type[CutCheck]]:
    return [ExactKnapsack, CardinalityCheck, OverloadCheck]
