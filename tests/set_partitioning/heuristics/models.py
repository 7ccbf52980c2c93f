"""Random set models, their optima by SciPy, and runs with nothing but the parts under test."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import facetd
from facetd_plugins.set_partitioning.kinds import ROW_KINDS
from facetd_plugins.set_partitioning.model import SideRows
from tests.set_partitioning.matrices import model_of


def random_model(seed, problem="set-partitioning", rows=12, columns=70, *, odd=False):
    """An `odd` one may have any sense, fractional or negative costs, side rows, or no solution."""
    rng = np.random.default_rng(seed)
    matrix = rng.random((rows, columns)) < 3.5 / rows
    if not odd or rng.random() < 0.7:
        matrix[:, :rows] = np.eye(rows)
    costs = 20.0 * matrix.sum(axis=0) + rng.integers(1, 15, columns)
    costs[:rows] += 0 if problem == "set-packing" else 30
    sense, side, offset = "max" if problem == "set-packing" else "min", None, 0.0
    if odd:
        costs += rng.choice([0, -60]) + rng.choice([0, 1]) * rng.random(columns)
        offset = float(rng.integers(-500, 500))
        if rng.random() < 0.4:
            costs, sense = -costs, "min" if sense == "max" else "max"
        if rng.random() < 0.25:
            weights = rng.integers(0, 6, (columns, 1)).astype(float)
            side = SideRows(weights, np.array([-np.inf]), np.array([9.0]))
    return model_of(
        matrix, costs, ROW_KINDS[problem], problem, sense=sense, side=side, offset=offset
    )


def optimum(model, *, integer=True):
    """None if there is no solution."""
    lower, upper = model.row_bounds()
    columns = model.columns(model.keys())
    matrix = np.zeros((len(lower), model.column_count))
    matrix[columns.indices, np.repeat(model.keys(), np.diff(columns.starts))] = columns.values
    result = milp(
        model.minimised_costs,
        constraints=LinearConstraint(matrix, lower, upper),
        integrality=int(integer),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return None if result.x is None else float(model.costs @ result.x) + model.offset


def solve(model, *overrides, problem=None):
    bare = ["reduce=[]", "heuristic=[]", "separators=[]", "root_lp=simplex"]
    overrides = [*bare, "branching=most_fractional", *overrides]
    return facetd.solve(model, problem or model.problem, overrides=overrides)
