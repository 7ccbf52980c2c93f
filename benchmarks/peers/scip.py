"""SCIP, which the `bench` extra installs."""

import math

from benchmarks.measuring import timed
from benchmarks.peers.answer import Answer
from facetd.api import Model


def solve(model: Model, time_limit: float) -> Answer:
    scip = _translated(model)
    scip.setParams({"limits/time": time_limit, "limits/gap": 0.0, "lp/threads": 1})
    seconds, _ = timed(scip.optimize)
    status = scip.getStatus()
    if status in ("optimal", "infeasible"):
        return Answer(seconds, scip.getObjVal() if status == "optimal" else None)
    if status == "timelimit":
        return Answer(min(seconds, time_limit), None)
    raise RuntimeError(f"SCIP ended with {status}")


def _translated(model: Model):
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    keys = model.keys()
    variables = [
        scip.addVar(vtype="I" if integer else "C", lb=_limit(lower), ub=_limit(upper), obj=cost)
        for cost, lower, upper, integer in zip(*model.variables(keys), strict=True)
    ]
    row_lower, row_upper = model.row_bounds()
    terms = [[] for _ in row_lower]
    starts, rows, values = (part.tolist() for part in model.columns(keys))
    for column, variable in enumerate(variables):
        for entry in range(starts[column], starts[column + 1]):
            terms[rows[entry]].append(values[entry] * variable)
    for row, lower, upper in zip(terms, row_lower, row_upper, strict=True):
        if math.isfinite(lower) or math.isfinite(upper):
            scip.addCons(pyscipopt.ExprCons(pyscipopt.quicksum(row), _limit(lower), _limit(upper)))
    scip.addObjoffset(model.offset)
    if model.sense == "max":
        scip.setMaximize()
    return scip


def _limit(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
