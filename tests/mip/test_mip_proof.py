import numpy as np
import pytest

import facetd
from facetd.api import InputError, ProofError
from facetd_plugins.mip.proof import ExactProgram
from tests.generic.proving import proven, vectors


@pytest.mark.slow
def test_small_programs_are_proven():
    rng, cuts, branched, infeasible = np.random.default_rng(1), 0, 0, 0
    for trial in range(80):
        size, count = rng.integers(1, 13), rng.integers(0, 6)
        matrix = rng.integers(-5, 12, (count, size)) * (rng.random((count, size)) < 0.7)
        sums = matrix @ rng.integers(0, 2, size) + (trial % 4 == 0)
        upper = sums + rng.integers(0, 3, count)
        lower = np.where(rng.random(count) < 0.4, sums, -np.inf)
        costs = rng.integers(-20, 20, size) / rng.choice([1, 1, 10, np.pi])
        least, most = rng.random(size) < 0.05, rng.random(size) < 0.95
        points, unit = vectors(size), rng.choice([1, 10, 3, 1e-3])
        fits = ((points @ matrix.T >= lower) & (points @ matrix.T <= upper)).all(axis=1)
        values = points[fits & ((points >= least & most) & (points <= most)).all(axis=1)] @ costs
        sense = ("min", "max")[trial % 2]
        model = facetd.model(
            "mip",
            costs,
            matrix / unit,
            row_lower=lower / unit,
            row_upper=upper / unit,
            lower=least & most,
            upper=most,
            sense=sense,
            offset=2.5,
        )
        best = 2.5 + getattr(values, sense)() if len(values) else None
        _, found = proven(model, best, ["separators=[]"] * (trial % 5 == 0))
        cuts, branched, infeasible = (
            cuts + found.cuts,
            branched + (found.nodes > 1),
            infeasible + (best is None),
        )
    assert min(cuts, branched, infeasible) > 3


@pytest.mark.parametrize(
    "limits", [{"upper": 2}, {"upper": 1, "integer": [1, 0]}, {"lower": -1, "upper": 0}]
)
def test_other_programs_are_refused(limits):
    with pytest.raises(InputError, match="all binary"):
        facetd.solve(facetd.model("mip", [1, 1], [[1, 1]], row_upper=3, **limits), proof=True)


def test_decimal_rows_count_as_written():
    model = facetd.model("mip", [1, 2, 1], [[1.1, 2.2, 1e-6]], row_upper=3.3, upper=1, sense="max")
    exact = ExactProgram(model)
    assert exact.value({"values": {"x1": 1, "x2": 1, "x3": 0}}) == 3
    for values in ({"x1": 1, "x2": 1, "x3": 1}, {"x1": 0.5}, {"x1": 2}, {"y": 1}):
        with pytest.raises(ProofError):
            exact.value({"values": values})


@pytest.mark.parametrize(
    ("name", "best"), [("p0033.mps", 3089), ("p0201.mps", 7615), ("stein27_inf.lp", None)]
)
def test_shared_programs_are_proven(shared_instances, name, best):
    proven(shared_instances / "mip" / name, best)
