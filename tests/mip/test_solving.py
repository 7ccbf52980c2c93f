from pathlib import Path

import numpy as np
import pytest

import facetd
from facetd.engine.pipeline import Limits, Pipeline
from facetd.engine.solving import solve
from facetd.intake import open_source
from facetd_plugins.mip.problem import ProgramReader
from tests.mip.programs import KINDS, random_model, truth

SAMPLE = Path(__file__).parents[2] / "instances" / "depots.lp"
BARE = Pipeline(limits=Limits(nodes=20_000))


@pytest.fixture(params=["default", "bare"])
def run(request):
    if request.param == "bare":
        return lambda model: solve(model, BARE)
    return lambda model: facetd.solve(model, "mip")


@pytest.mark.parametrize("kind", KINDS)
def test_random_programs_agree_with_highs(run, kind):
    for seed in range(20):
        model = random_model(seed, kind)
        status, optimum = truth(model)
        result = run(model)
        assert result.status == status, seed
        if status == "optimal":
            assert result.objective == pytest.approx(optimum, rel=2e-7, abs=1e-5), seed


def test_an_unbounded_program_has_no_objective_and_no_bound(run):
    result = run(facetd.model("mip", [-1, 0], [[3, -7]], row_lower=1, row_upper=1))
    assert (result.status, result.objective, result.bound) == ("unbounded", None, None)


def test_an_unbounded_lp_without_integer_points_is_infeasible(run):
    rows = [[0, 1, 1, 0], [0, 0, 1, 1], [0, 1, 0, 1]]
    upper = [np.inf, 1, 1, 1]
    model = facetd.model("mip", [-1, 0, 0, 0], rows, row_lower=1, row_upper=1, upper=upper)
    assert run(model).status == "infeasible"


@pytest.mark.parametrize("big", [1e6, 1e8, 1e10])
def test_a_switch_cannot_be_nearly_off(run, big):
    model = facetd.model(
        "mip",
        [1, 2, 100, 90],
        [[1, 1, 0, 0], [-1, 0, big, 0], [0, -1, 0, big]],
        row_lower=[0.5, 0, 0],
        upper=[np.inf, np.inf, 1, 1],
        integer=[0, 0, 1, 1],
    )
    result = run(model)
    assert (result.status, result.objective) == ("optimal", pytest.approx(91))


def test_far_limits_do_not_keep_an_optimum_from_being_proven(run):
    rng = np.random.default_rng(0)
    matrix, costs = rng.uniform(0.1, 1, (6, 9)), rng.uniform(1, 2, 9)
    near, far = (
        run(facetd.model("mip", costs, matrix, row_lower=1, upper=upper, integer=False))
        for upper in (10, 1e13)
    )
    assert (far.status, far.objective) == ("optimal", pytest.approx(near.objective))


def test_the_sample_is_detected_and_solved():
    result = facetd.solve(SAMPLE)
    assert (result.problem, result.status) == ("mip", "optimal")
    assert result.objective == pytest.approx(
        truth(ProgramReader().read(open_source(SAMPLE), "mip"))[1]
    )


@pytest.mark.parametrize(
    ("name", "optimum"), [("p0033", 3089), ("egout", 568.1007), ("flugpl", 1201500)]
)
def test_published_optima(shared_instances, name, optimum):
    result = facetd.solve(shared_instances / "mip" / f"{name}.mps")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_entries_beyond_the_default_range_of_highs():
    matrix = [[2e15 + 1, 3e15, 7], [1, 2, 3]]
    limits = {"row_lower": [1e15, 1], "row_upper": [7e15, 7], "upper": 3}
    result = facetd.solve(facetd.model("mip", [-1, -1, -1], matrix, **limits))
    assert (result.status, result.objective) == ("optimal", -4)


def test_a_ray_proves_nothing_by_the_rounding_of_free_columns():
    """Only (-1299999948, 2799999888) is feasible."""
    limits = {"row_lower": [-np.inf, -1e8, 0], "row_upper": [799999968, -99999996, 4]}
    matrix = [[8, 4], [13, 6], [28, 13]]
    model = facetd.model("mip", [461, 593], matrix, **limits, lower=-np.inf, integer=False)
    result = facetd.solve(model)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1061099957556))


def test_an_objective_beyond_exact_integers_states_its_tolerance():
    model = facetd.model("mip", [1e14 + 1, 2e14], [[3, 7]], row_lower=[1e6 + 1])
    result = facetd.solve(model)
    assert (result.status, result.tolerance) == ("optimal", 1e-7)
    assert result.objective == pytest.approx(2e14 * (10**6 + 1) / 7, rel=1e-5)


def test_costs_near_the_smallest_float():
    model = facetd.model("mip", [1e-310, 3e-310], [[2, 3]], row_lower=[4], upper=1)
    assert facetd.solve(model, overrides=["reduce=[]"]).solution == {"values": {"x1": 1, "x2": 1}}


@pytest.mark.parametrize("limits", [{}, {"nodes": 1}])
@pytest.mark.parametrize("offset", [0.1, 0.3, -0.7])
@pytest.mark.parametrize("sense", ["min", "max"])
def test_a_proof_with_a_decimal_offset_holds(sense, offset, limits):
    options = {"row_lower": 1, "row_upper": 3, "upper": 1, "offset": offset, "sense": sense}
    model = facetd.model("mip", [2, 4, 6], [[2, 2, 2]], **options)
    strategy = {"separators": [], "heuristic": [], "limits": limits}
    assert facetd.verify(model, facetd.solve(model, strategy, proof=True)).holds


def test_a_proof_that_a_large_row_is_missed_by_one():
    rows = {"row_lower": [-np.inf, 15011998740], "row_upper": [15011998754, np.inf]}
    model = facetd.model("mip", [-1], [[15011998755], [15011998741]], **rows, upper=1)
    found = facetd.verify(model, facetd.solve(model, proof=True))
    assert (found.holds, found.status) == (True, "infeasible")


def test_costs_that_could_overflow_are_refused():
    with pytest.raises(facetd.InputError, match="the cost of x2 is so large"):
        facetd.model("mip", [1, -1e300], [[1, 1]], row_upper=[1e11])


def test_a_proof_with_totals_beyond_exact_integers_states_its_tolerance():
    model = facetd.model("mip", [2**60 + 256, 3, 2**60], [[2, 2, 2]], row_lower=[3], upper=1)
    result = facetd.solve(model, proof=True)
    assert (result.status, result.tolerance) == ("optimal", 1e-7)
    assert facetd.verify(model, result).holds


def test_reduced_costs_taken_for_zero_do_not_prune_where_free_variables_are_large():
    costs = [16403707269427, 150290706256582, 162066427725107, 159977137668346]
    matrix = [[8, -1, 0, -2], [-34, 0, 15, 34], [1, 0, 0, 0]]
    matrix += [[0, 1, 1, 2], [-2, 0, 1, 2], [-5, 0, 2, 5]]
    lower = [-np.inf, -np.inf, 0, 1e11, -1e11, -1e11]
    upper = [-399999999962, -1099999999972, 4, 100000000004, -99999999996, -99999999996]
    model = facetd.model("mip", costs, matrix, row_lower=lower, row_upper=upper, lower=-np.inf)
    result = facetd.solve(model, overrides={"heuristic": [], "loop.tolerance": 1e-13})
    assert result.status == "optimal"
    assert result.objective == pytest.approx(-2.564073300534525e24, rel=1e-12)


def with_tiny_entry(entry):
    matrix = np.array([[entry, -1, 0], [0, 1, -1], [0, 1, 1]])
    return facetd.model("mip", [1, -3, 0], matrix, row_upper=[0, 0, 2], integer=False, sense="max")


@pytest.mark.parametrize("entry", [1e-10, 1e-11])
def test_a_tiny_entry_that_bounds_the_program_is_not_lost(entry):
    assert facetd.solve(with_tiny_entry(entry)).objective == pytest.approx(1 / entry - 3, rel=1e-9)


def test_an_entry_that_no_lp_can_hold_is_refused_if_it_could_count():
    with pytest.raises(facetd.InputError, match="x1 has a coefficient of 1e-13"):
        with_tiny_entry(1e-13)
    rows = [[1, -1e-13, 0], [0, 1, -1], [0, -1, 2]]
    options = {"integer": False, "sense": "max"}
    with pytest.raises(facetd.InputError, match="x2 has a coefficient of 1e-13"):
        facetd.model("mip", [1, 0, 0], rows[:2], row_upper=1, **options)
    held_by_rows = facetd.model("mip", [1, 0, 0], rows, row_upper=1, **options)
    held_by_cost = facetd.model("mip", [1, -1, 0], rows[:2], row_upper=1, **options)
    assert facetd.solve(held_by_rows).objective == pytest.approx(1)
    assert facetd.solve(held_by_cost).objective == pytest.approx(1)
