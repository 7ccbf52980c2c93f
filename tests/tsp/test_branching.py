import numpy as np

from facetd_plugins.tsp.branching import SubtourBrancher
from facetd_plugins.tsp.separators import BlockBlossomSeparator
from tests.tsp.fractional_points import context_with, crossings, mixed_point
from tests.tsp.tours import all_tours


def test_children_share_out_the_tours_and_exclude_the_point():
    rng = np.random.default_rng(0)
    tours, proposed = all_tours(8), 0
    for _ in range(60):
        point = mixed_point(rng, 8)
        context = context_with(BlockBlossomSeparator().separate(point, context_with()))
        for branching in SubtourBrancher().propose(point, context, 3):
            homes = np.zeros(len(tours), int)
            for child in branching.children:
                ((form, lower, upper),) = child.rows
                assert (
                    not lower <= form.coefficients(point.model, point.keys) @ point.values <= upper
                )
                sides = -crossings(8, form, tours, np.roll(tours, 1, axis=1)).sum(axis=1)
                homes += (lower <= sides) & (sides <= upper)
            assert (homes == 1).all()
            proposed += 1
    assert proposed >= 30
