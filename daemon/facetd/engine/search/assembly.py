"""Builds the parts of branch and cut, and hands each the others that it works with."""

from collections.abc import Callable
from dataclasses import dataclass

from facetd.api import Context, Domain, Reducer
from facetd.engine.columns.fixing import Fixing
from facetd.engine.columns.pool import ColumnPool
from facetd.engine.columns.pricing import Pricing
from facetd.engine.columns.restricted_lp import RestrictedLp
from facetd.engine.columns.scratch import ScratchLps
from facetd.engine.cuts.pool import CutPool
from facetd.engine.cuts.separation import Separation
from facetd.engine.lp.program import Lp
from facetd.engine.search.run import Run
from facetd.engine.tree.bounding import Bounding
from facetd.engine.tree.branching import BranchingStep
from facetd.engine.tree.heuristics import Heuristics
from facetd.engine.tree.lp_view import LpView, Probing
from facetd.engine.tree.node_lp import NodeLp
from facetd.engine.tree.proving import NodeProver
from facetd.engine.tree.pseudocosts import PseudocostTable
from facetd.engine.tree.selection import NodeSelection
from facetd.engine.tree.tree import Tree


@dataclass(frozen=True)
class BranchAndCut:
    """The parts of one tree that the search and its attachments use. A restart makes new ones."""

    tree: Tree
    lp: Lp
    lp_view: LpView
    pool: ColumnPool
    cut_pool: CutPool
    pseudocosts: PseudocostTable
    fixing: Fixing
    prover: NodeProver


def new_lp(run: Run, pool: ColumnPool, label: str = "lp") -> RestrictedLp:
    """An LP over the pool, with the model's base rows and no columns yet."""
    return RestrictedLp(pool, run.pipeline.loop, run.incumbent, run.budget, run.statistics, label)


def new_pricing(run: Run, restricted: RestrictedLp) -> Pricing:
    return Pricing(
        restricted=restricted,
        settings=run.pipeline.loop,
        incumbent=run.incumbent,
        budget=run.budget,
        statistics=run.statistics,
        gate=run.gate,
    )


def new_scratch_lps(run: Run) -> ScratchLps:
    def priced_lp(pool: ColumnPool) -> tuple[RestrictedLp, Pricing]:
        restricted = new_lp(run, pool, "scratch lp")
        return restricted, new_pricing(run, restricted)

    return ScratchLps(priced_lp, run.incumbent, run.budget)


def new_heuristics(run: Run, context: Context) -> Heuristics:
    return Heuristics(
        heuristics=run.pipeline.heuristics,
        context=context,
        incumbent=run.incumbent,
        safe_points=run.safe_points,
        statistics=run.statistics,
        gate=run.gate,
    )


def new_branch_and_cut(
    run: Run,
    context: Context,
    restricted: RestrictedLp,
    restart: Callable[[Domain], bool],
    *,
    is_whole: bool = True,
) -> BranchAndCut:
    """A tree with no nodes yet. One that is not whole is a helper's, and never restarts."""
    pipeline, settings, pool = run.pipeline, run.pipeline.loop, restricted.pool
    incumbent, budget, statistics = run.incumbent, run.budget, run.statistics
    pricing, cut_pool = new_pricing(run, restricted), CutPool(settings.pool_size)
    pseudocosts = PseudocostTable()
    fixing = Fixing(
        pool=pool,
        pricing=pricing,
        reducers=pipeline.reducers,
        uses_reduced_costs=settings.fixing,
        context=context,
        incumbent=incumbent,
        bound=run.bound,
        statistics=statistics,
        observers=run.observers,
    )
    prover = NodeProver(
        restricted=restricted,
        pricing=pricing,
        incumbent=incumbent,
        bound=run.bound,
        budget=budget,
        statistics=statistics,
        observers=run.observers,
    )
    node_lp = NodeLp(
        restricted=restricted,
        pricing=pricing,
        fixing=fixing,
        prover=prover,
        pseudocosts=pseudocosts,
        settings=settings,
        incumbent=incumbent,
        budget=budget,
        safe_points=run.safe_points,
        statistics=statistics,
    )
    separation = Separation(
        restricted=restricted,
        pool=cut_pool,
        tiers=pipeline.separators,
        settings=settings,
        context=context,
        incumbent=incumbent,
        safe_points=run.safe_points,
        statistics=statistics,
        gate=run.gate,
        observers=run.observers,
    )
    can_restart = any(type(each).restart is not Reducer.restart for each in pipeline.reducers)
    bounding = Bounding(
        restricted=restricted,
        node_lp=node_lp,
        prover=prover,
        fixing=fixing,
        separation=separation,
        cut_pool=cut_pool,
        heuristics=new_heuristics(run, context),
        settings=settings,
        may_restart=is_whole and can_restart,
        incumbent=incumbent,
        statistics=statistics,
        observers=run.observers,
    )
    branching = BranchingStep(
        brancher=pipeline.brancher,
        bounding=bounding,
        restricted=restricted,
        pricing=pricing,
        context=context,
        statistics=statistics,
        gate=run.gate,
        observers=run.observers,
    )
    selector = pipeline.brancher.select if pipeline.brancher else None
    tree = Tree(
        bounding=bounding,
        branching=branching,
        selection=NodeSelection(selector, incumbent, statistics),
        pool=pool,
        restart=restart,
        is_whole=is_whole,
        incumbent=incumbent,
        bound=run.bound,
        budget=budget,
        safe_points=run.safe_points,
        statistics=statistics,
    )
    probing = Probing(
        restricted=restricted,
        pseudocosts=pseudocosts,
        incumbent=incumbent,
        budget=budget,
        safe_points=run.safe_points,
        statistics=statistics,
    )
    lp_view = LpView(
        restricted=restricted,
        pricing=pricing,
        probing=probing,
        scratch_lps=new_scratch_lps(run),
        cut_pool=cut_pool,
        pseudocosts=pseudocosts,
        min_violation=settings.min_violation,
    )
    return BranchAndCut(tree, restricted.lp, lp_view, pool, cut_pool, pseudocosts, fixing, prover)
