from types import SimpleNamespace

import numpy as np
import pytest

from facetd.api import Domain, InfeasibleError
from facetd_plugins.max_cut.contraction import ContractFixed, CutImplications
from facetd_plugins.max_cut.decomposition import Blocks
from facetd_plugins.max_cut.problem import MaxCut
from facetd_plugins.max_cut.rules import CutReductions, contract_triangle_edges, remove_nodes
from tests.max_cut.graphs import all_cuts, all_sides, optimum, random_model


def context_of(model):
    return SimpleNamespace(
        model=model,
        rng=np.random.default_rng(0),
        should_stop=lambda: False,
        submit=model.verify,
        solve=lambda part: max(all_sides(part.graph.size), key=part.verify),
    )


@pytest.mark.parametrize(
    "reduce",
    [
        remove_nodes,
        contract_triangle_edges,
        lambda model: CutReductions().reduce(context_of(model)),
        lambda model: Blocks().reduce(context_of(model)),
        lambda model: Blocks(enumerate_up_to=0).reduce(context_of(model)),
    ],
)
def test_reductions_keep_the_optimum(reduce):
    rng, reduced = np.random.default_rng(1), 0
    for _ in range(500):
        model = random_model(rng)
        if (step := reduce(model)) is None:
            continue
        reduced += 1
        smaller = step.model
        assert smaller.offset + optimum(smaller.graph) == pytest.approx(optimum(model.graph))
        for sides in rng.random((4, model.graph.size)) < 0.5:
            projected = step.project(sides)
            assert smaller.verify(projected) >= model.verify(sides) - 1e-9
            assert model.verify(step.lift(projected)) == pytest.approx(smaller.verify(projected))
    assert reduced > 50


def test_large_weights_that_cancel_in_a_block_leave_the_small_ones():
    edges = [(0, 1), (0, 2), (0, 3), (1, 3), (2, 3)]
    block = [1e14, 0.011, -1e14, -1e14, -0.5]
    clique = np.transpose(np.triu_indices(5, 1)) + 3
    model = MaxCut().build([*block, *[0.1] * len(clique)], edges=[*edges, *clique])
    assert Blocks(enumerate_up_to=0).reduce(context_of(model)).model.offset == 0.011


def test_implications_and_restarts_keep_the_cuts_of_a_domain():
    rng = np.random.default_rng(2)
    for _ in range(300):
        model = random_model(rng, 8)
        cuts, keys = all_cuts(model.graph), model.keys()
        decided, values = rng.random(len(keys)) < 0.4, rng.integers(2, size=len(keys)) * 1.0
        lower, upper = np.where(decided, values, 0), np.where(decided, values, 1)
        listed = (upper > 0) | (rng.random(len(keys)) < 0.5)
        domain = Domain(keys[listed], lower[listed], upper[listed], True)
        left = cuts[(cuts == values)[:, decided].all(axis=1)]
        if not len(left):
            with pytest.raises(InfeasibleError):
                CutImplications().tighten(domain, context_of(model))
            continue
        bounds = CutImplications().tighten(domain, context_of(model))
        assert bounds.keys.tolist() == keys[(left == left[0]).all(axis=0) & ~decided].tolist()
        assert (left[0, bounds.keys] == bounds.lower).all()
        if step := ContractFixed().restart(domain, context_of(model)):
            best = step.model.offset + optimum(step.model.graph)
            assert best == pytest.approx((left @ model.graph.weights).max())


def test_every_cut_is_a_multiple_of_the_granularity():
    rng = np.random.default_rng(3)
    for model in (random_model(rng) for _ in range(200)):
        if model.granularity:
            values = (all_cuts(model.graph) @ model.graph.weights).astype(int)
            assert model.granularity == (np.gcd.reduce(values) or 1)
