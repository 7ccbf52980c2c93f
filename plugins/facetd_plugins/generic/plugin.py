"""The hooks of the problem-independent components."""

from facetd.api import (
    Brancher,
    CutCheck,
    Heuristic,
    NodeSelector,
    Reducer,
    Relaxation,
    Separator,
    hookimpl,
)
from facetd_plugins.generic import selectors, variable_rules
from facetd_plugins.generic.cuts.cliques import Cliques
from facetd_plugins.generic.cuts.covers import LiftedCovers
from facetd_plugins.generic.cuts.gomory import Gomory
from facetd_plugins.generic.cuts.mir import Mir
from facetd_plugins.generic.cuts.proof import ConflictCliqueCheck, CoverCheck, ZeroHalfCheck
from facetd_plugins.generic.cuts.zero_half import ZeroHalf
from facetd_plugins.generic.diving import Diving
from facetd_plugins.generic.fix_and_propagate import FixAndPropagate
from facetd_plugins.generic.human import Human
from facetd_plugins.generic.pool import PoolSeparator
from facetd_plugins.generic.propagation import Propagation
from facetd_plugins.generic.pump import FeasibilityPump
from facetd_plugins.generic.relaxations import Barrier, SimplexRelaxation
from facetd_plugins.generic.reliability import Reliability
from facetd_plugins.generic.rounding import RoundingHeuristic
from facetd_plugins.generic.strong import Strong


@hookimpl
def facetd_relaxations() -> list[type[Relaxation]]:
    return [SimplexRelaxation, Barrier]


@hookimpl
def facetd_separators() -> list[type[Separator]]:
    return [PoolSeparator, LiftedCovers, Cliques, ZeroHalf, Mir, Gomory, Human]


@hookimpl
def facetd_branchers() -> list[type[Brancher]]:
    return [
        variable_rules.CloseToHalf,
        variable_rules.MostFractional,
        variable_rules.MostExpensive,
        variable_rules.InIncumbent,
        variable_rules.CloseToOne,
        Strong,
        Reliability,
    ]


@hookimpl
def facetd_node_selectors() -> list[type[NodeSelector]]:
    return [
        selectors.BestFirst,
        selectors.DepthFirst,
        selectors.BreadthFirst,
        selectors.DivingSelector,
    ]


@hookimpl
def facetd_heuristics() -> list[type[Heuristic]]:
    return [Diving, RoundingHeuristic, FixAndPropagate, FeasibilityPump]


@hookimpl
def facetd_reducers() -> list[type[Reducer]]:
    return [Propagation]


@hookimpl
def facetd_proof_checks() -> list[type[CutCheck]]:
    return [CoverCheck, ConflictCliqueCheck, ZeroHalfCheck]
