"""Random small programs, and what HiGHS makes of them."""

import highspy
import numpy as np

from facetd_plugins.mip.problem import Mip
from tests.generic.proving import vectors

KINDS = ("binary", "integer", "mixed", "open", "big_m", "far")


def random_model(seed, kind):
    """Most are feasible, since their rows are laid around a point."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    count, row_count = rng.integers(2, 13), rng.integers(1, 9)
    integer = rng.random(count) < (1 if kind in ("binary", "integer") else 0.6)
    lower = rng.integers(-4, 3, count) * (kind != "binary") * 1.0
    upper = lower + (1 if kind == "binary" else rng.integers(0, 9, count))
    point = rng.uniform(lower, upper)
    point[integer] = np.rint(point[integer])
    matrix = rng.integers(-9, 10, (row_count, count)) * (rng.random((row_count, count)) < 0.6)
    matrix = matrix / rng.choice([1, 1, 10], (row_count, 1))
    matrix[-1] = matrix[-1] if rng.random() < 0.8 else -matrix[0]
    sums, shape = matrix @ point, rng.integers(0, 8, row_count)
    row_lower = np.where(shape < 3, -np.inf, np.round(sums - rng.uniform(-0.4, 5, row_count), 1))
    row_upper = np.where(shape > 4, np.inf, np.round(sums + rng.uniform(0.5, 5, row_count), 1))
    row_lower[shape == 3] = row_upper[shape == 3] = np.round(sums[shape == 3], 1)
    costs = rng.integers(-9, 10, count) / rng.choice([1, 1, 4, 7])
    if kind in ("open", "far"):
        far = np.inf if kind == "open" else 1e9
        loose = ~integer if kind == "far" else True
        lower[loose & (rng.random(count) < 0.3)] = -far * (kind == "open") + -5 * (kind == "far")
        upper[loose & (rng.random(count) < 0.5)] = far
    if kind == "big_m":
        # Each variable may leave its lower bound only if its switch is on.
        switches = np.hstack([np.eye(count), -1e4 * np.eye(count)])
        matrix = np.vstack([np.hstack([matrix, np.zeros_like(matrix)]), switches])
        row_lower = np.append(row_lower, np.full(count, -np.inf))
        row_upper = np.append(row_upper, lower)
        costs = np.append(costs, rng.integers(1, 9, count))
        integer = np.append(integer, np.ones(count, bool))
        lower, upper = np.append(lower, np.zeros(count)), np.append(upper, np.ones(count))
    sign = rng.choice([1, -1])
    return Mip().build(
        sign * costs,
        matrix,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=lower,
        upper=upper,
        integer=integer,
        sense="min" if sign > 0 else "max",
        offset=rng.choice([0, 3, -2.5]),
    )


def _run_highs(program, costs, integer):
    highs, lp = highspy.Highs(), highspy.HighsLp()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "presolve": "off", "time_limit": 2.0}
    for name, value in (options | {"mip_feasibility_tolerance": 1e-8}).items():
        highs.setOptionValue(name, value)
    lp.num_col_, lp.num_row_, lp.col_cost_ = len(costs), len(program.row_lower), costs
    lp.col_lower_, lp.col_upper_ = program.lower, program.upper
    lp.row_lower_, lp.row_upper_ = program.row_lower, program.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = program.columns
    lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in integer]
    highs.passModel(lp)
    highs.run()
    return highs.getModelStatus().name, np.array(highs.getSolution().col_value)


def truth(model):
    """The status and the optimum, or None if HiGHS cannot tell."""
    program = model.program
    costs = program.costs * (1 if model.sense == "min" else -1)
    status, _ = _run_highs(program, 0 * costs, program.integer)
    if status != "kOptimal":
        return ("infeasible", None) if status == "kInfeasible" else None
    if _run_highs(program, costs, 0 * program.integer)[0].startswith("kUnbounded"):
        return "unbounded", None
    status, values = _run_highs(program, costs, program.integer)
    return ("optimal", program.costs @ values + program.offset) if status == "kOptimal" else None


def binary_solutions(model):
    """All of them, by enumeration."""
    program, points = model.program, vectors(len(model.keys())) * 1.0
    sums = points @ program.columns.to_dense(len(program.row_lower))
    return points[((sums >= program.row_lower - 1e-9) & (sums <= program.row_upper + 1e-9)).all(1)]
