"""The hooks of set partitioning and its relatives."""

from facetd.api import (
    Brancher,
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
from facetd_plugins.set_partitioning import branching, problems, readers, separators
from facetd_plugins.set_partitioning.clique.local_search import CliqueSearch
from facetd_plugins.set_partitioning.clique.problem import MaxClique
from facetd_plugins.set_partitioning.clique.proof import ExactClique
from facetd_plugins.set_partitioning.clique.readers import (
    AdjacencyListReader,
    AdjacencyMatrixReader,
    DimacsReader,
    EdgeTableReader,
)
from facetd_plugins.set_partitioning.heuristics.core_search import CoreSearch
from facetd_plugins.set_partitioning.heuristics.exact_cover import ExactCover
from facetd_plugins.set_partitioning.heuristics.follow_on_diving import FollowOnDiving
from facetd_plugins.set_partitioning.heuristics.greedy import Greedy
from facetd_plugins.set_partitioning.heuristics.lp_fixing import LpFixing
from facetd_plugins.set_partitioning.heuristics.packing_tabu import PackingTabu
from facetd_plugins.set_partitioning.heuristics.row_weighting import RowWeighting
from facetd_plugins.set_partitioning.lagrangian_costs import LagrangianCosts
from facetd_plugins.set_partitioning.program_reader import SetProgramReader
from facetd_plugins.set_partitioning.proof import CUT_CHECKS, ExactSets
from facetd_plugins.set_partitioning.reductions.logical_fixing import LogicalFixing
from facetd_plugins.set_partitioning.reductions.reducers import REDUCERS
from facetd_plugins.set_partitioning.sifting import Sifting


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [problems.SetPartitioning, problems.SetPacking, problems.SetCovering, MaxClique]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [
        readers.OrLibraryReader,
        readers.SetTableReader,
        SetProgramReader,
        DimacsReader,
        AdjacencyMatrixReader,
        EdgeTableReader,
        AdjacencyListReader,
    ]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [
        CliqueSearch,
        Greedy,
        ExactCover,
        CoreSearch,
        LpFixing,
        FollowOnDiving,
        RowWeighting,
        PackingTabu,
    ]


@hookimpl
def facetd_relaxations() -> list[type[Relaxation]]:
    return [Sifting]


@hookimpl
def facetd_separators() -> list[type[Separator]]:
    return [getattr(separators, name) for name in separators.__all__]


@hookimpl
def facetd_branchers() -> list[type[Brancher]]:
    return [getattr(branching, name) for name in branching.__all__]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [LagrangianCosts, *REDUCERS, LogicalFixing]


@hookimpl
def facetd_proof_checks() -> list[type[ExactInstance] | type[CutCheck]]:
    return [ExactSets, ExactClique, *CUT_CHECKS]
