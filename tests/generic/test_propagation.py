import numpy as np

from facetd_plugins.generic.inequalities import inequalities
from facetd_plugins.generic.propagation import propagate
from facetd_plugins.mip.problem import Mip
from tests.mip.programs import binary_solutions, random_model


def test_no_solution_within_the_bounds_and_the_cutoff_is_lost():
    rng, fixed = np.random.default_rng(0), 0
    for seed in range(200):
        model = random_model(seed, "binary")
        system, count = inequalities(model), len(model.keys())
        lower = (rng.random(count) < 0.1) * 1.0
        upper = np.maximum(lower, rng.random(count) < 0.9)
        system.limits[-1] = rng.integers(-9, 9)
        costs = model.program.costs * (1 if model.sense == "min" else -1)
        kept = binary_solutions(model)
        kept = kept[((kept >= lower) & (kept <= upper)).all(1)]
        kept = kept[kept @ costs <= system.limits[-1]]
        before = (lower == upper).sum()
        if propagate(system, lower, upper, system.keys) < 0:
            assert not len(kept)
        assert ((kept >= lower) & (kept <= upper)).all()
        fixed += (lower == upper).sum() - before
    assert fixed > 100


def test_free_variables_get_bounds_along_a_chain():
    rows = [[1, -2, 0], [0, 2, -1]]
    model = Mip().build(
        [0, 0, 0], rows, row_upper=0.5, lower=-np.inf, upper=[np.inf, np.inf, 7], integer=[0, 1, 0]
    )
    system, program = inequalities(model), model.program
    propagate(system, program.lower, program.upper, system.keys)
    assert np.allclose(program.upper, [6.5, 3, 7]) and program.upper[0] >= 6.5
