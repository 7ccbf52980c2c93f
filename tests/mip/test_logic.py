"""Indicators, special ordered sets and semi-continuous variables."""

import itertools
import math

import numpy as np
import pytest
from scipy import optimize

import facetd
from facetd.api import InputError, InvalidSolutionError
from facetd_plugins.mip.problem import ProgramReader
from facetd_plugins.mip.proof import ExactProgram
from tests.mip.writers import read

SHOP = """Maximize
 5 x + 4 y + 3 z - 8 open
Subject To
 room: x + y + z <= 12
 shut: open = 0 -> x <= 1.5
 busy: open = 1 -> x + z <= 9
Bounds
 2 <= y <= 6
Binaries
 open
Semi-continuous
 y
SOS
 one: S1:: y:1 z:2
End
"""


def model_of(text):
    return ProgramReader().read(read(text)[1], "mip")


def random_logic(seed, far):
    """An LP file, and its optimum from an LP for each way to settle the logical constraints."""
    rng, count = np.random.default_rng(seed), 6
    lower = np.append(rng.integers(-3, 1, 4) * (rng.random(4) < 0.4), [0, 0]).astype(float)
    upper = np.append(np.where(rng.random(4) < 0.5, far, rng.integers(2, 9, 4)), [1, 1])
    integer = np.append(rng.random(4) < 0.3, [True, True])
    costs, matrix = (
        rng.integers(-9, 6, count),
        rng.integers(-4, 6, (4, count)) / rng.choice([1, 10]),
    )
    matrix[0], sides = rng.integers(1, 4, count), np.append(20, rng.integers(-10, 40, 3) / 10)
    relations, values = ["<=", *rng.choice(["<=", ">=", "="], 3)], rng.integers(0, 2, 4)
    switches = [None, 4, 5, int(rng.integers(4, 6))]
    members, kind = rng.permutation(count)[: rng.integers(2, 6)], int(rng.integers(1, 3))
    least = float(rng.choice([1, 1.5]))

    def terms(row):
        return " ".join(f"{value:+} x{j}" for j, value in enumerate(row))

    lines = ["Minimize", terms(costs), "Subject To"]
    for i, switch in enumerate(switches):
        condition = "" if switch is None else f"x{switch} = {values[i]} ->"
        lines.append(f" r{i}: {condition} {terms(matrix[i])} {relations[i]} {sides[i]}")
    lines += ["Bounds", f" {least} <= x0 <= {upper[0]}"]
    lines += [f" {lower[j]} <= x{j} <= {upper[j]}" for j in range(1, count)]
    lines += ["Generals", *(f" x{j}" for j in np.flatnonzero(integer)), "Semi-continuous", " x0"]
    weighted = rng.permutation([f"x{j}:{place - 2}" for place, j in enumerate(members)])
    lines += ["SOS", f" s: S{kind}:: {' '.join(weighted)}", "End"]

    best = math.inf
    for first, second, on, start in itertools.product((0, 1), (0, 1), (0, 1), range(len(members))):
        low, high = lower.copy(), np.minimum(upper, 100)
        low[0], high[0] = least * on, high[0] * on
        low[4:] = high[4:] = first, second
        zero = np.setdiff1d(members, members[start : start + kind])
        low[zero], high[zero] = np.maximum(low[zero], 0), np.minimum(high[zero], 0)
        low = np.where(integer, np.ceil(low), low)
        if (low > high).any():
            continue
        holds = [
            each is None or (first, second)[each - 4] == values[i]
            for i, each in enumerate(switches)
        ]
        below = np.where(np.array(relations) == "<=", -np.inf, sides)
        above = np.where(np.array(relations) == ">=", np.inf, sides)
        found = optimize.milp(
            costs,
            constraints=(matrix[holds], below[holds], above[holds]),
            bounds=(low, high),
            integrality=integer,
            options={"mip_rel_gap": 0, "presolve": False},
        )
        best = min(best, found.fun if found.success else math.inf)
    return "\n".join(lines), best


@pytest.mark.parametrize("seed", range(16))
def test_random_logic_against_enumeration(seed):
    text, best = random_logic(seed, [9.0, math.inf][seed % 2])
    model = model_of(text)
    result = facetd.solve(model)
    assert result.status == ("infeasible" if best == math.inf else "optimal")
    if best < math.inf:
        assert result.objective == pytest.approx(best, abs=1e-5)
        assert model.verify(model.interpret(result.solution)) == pytest.approx(result.objective)


def test_results_show_only_the_stated_variables():
    model = model_of(SHOP)
    result = facetd.solve(model)
    assert (result.objective, result.solution) == (49, {"values": {"x": 9, "y": 3, "open": 1}})
    solution = model.interpret(result.solution)
    assert model.files(solution) == {"solution.sol": "=obj= 49\nx 9\ny 3\nopen 1\n"}
    assert model.drawing(solution).caption.endswith("3 of 4.")
    with pytest.raises(InvalidSolutionError, match="no variable"):
        model.interpret({"values": {model.program.column_names[-1]: 1}})


@pytest.mark.parametrize(
    "values", [{"x": 1.6}, {"x": 9.1, "open": 1}, {"y": 1}, {"y": 2, "z": 1e-7}, {"y": 1e-7}]
)
def test_a_solution_must_keep_the_logic(values):
    model = model_of(SHOP)
    with pytest.raises(InvalidSolutionError):
        model.verify(model.interpret({"values": values}))


@pytest.mark.parametrize("far", ["1e6", "1e9", "1e10"])
@pytest.mark.parametrize(
    ("rows", "rest", "objective"),
    [
        (" need: x >= 0.01\n shut: b = 0 -> x <= 0", "", 1000.01),
        (" need: x >= 0.01\n tie: b + c = 1\n shut: c = 1 -> x = 0", "", 1000.01),
        (" need: x >= 0.01\n also: b + c >= 1", "SOS\n S1:: x:1 c:2\n", 1000.01),
        (" need: x + b >= 0.01", " x >= 5000\nSemi-continuous\n x\n", 1000),
    ],
)
def test_a_wide_bound_lets_nothing_slip_past_a_switch(far, rows, rest, objective):
    text = f"min\n x + 1000 b + 0 c\nst\n{rows}\nbin\n b c\nbounds\n x <= {far}\n{rest}end"
    _, source = read(text)
    result = facetd.solve(ProgramReader().read(source, "mip"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective, abs=1e-7))
    assert any("tighten" in warning for warning in source.warnings) == (far != "1e6")


def test_a_bound_that_only_the_rows_together_imply_is_found():
    rows = " x - y <= 1\n 2 y - x <= 6\n b = 1 -> x <= 2\n"
    assert facetd.solve(model_of(f"max\n x + 5 b\nst\n{rows}bin\n b\nend")).objective == 8


def test_mps_states_the_same_logic():
    text = """NAME
OBJSENSE MAX
ROWS
 N gain
 L room
 L shut
 L busy
COLUMNS
 x gain 5 room 1
 x shut 1 busy 1
 y gain 4 room 1
 z gain 3 room 1
 z busy 1
 open gain -8
RHS
 b room 12 shut 1.5
 b busy 9
BOUNDS
 BV b open
 LO b y 2
 SC b y 6
SOS
 S1 SOS one 1
    one y 1
    z 2
INDICATORS
 IF shut open 0
 IF busy open 1
ENDATA"""
    np.testing.assert_equal(model_of(text).program[:-2], model_of(SHOP).program[:-2])


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("room: x + y", "room: y", 5, "indicator is not supported without .* upper bound on x"),
        ("y + z <= 12", "y + z <= 1e12", 6, "not supported"),
        ("Binaries", "Generals", 5, "'open' is not binary"),
        ("open = 0", "open = 2", 5, "neither 0 nor 1"),
        ("open = 0", "open >= 1", 5, "not an equation"),
        ("0 ->", "0 <->", 5, "not supported"),
        ("S1:: y:1 z:2", "S2:: y:1 z:1 x:2", 14, "weight of another"),
        ("z:2", "y:2", 14, "twice"),
        ("S1", "S3", 14, "not supported"),
    ],
)
def test_what_cannot_be_solved_exactly_is_refused(old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        model_of(SHOP.replace(old, new))
    assert caught.value.line == line


def test_neither_proofs_nor_set_problems_pass_over_logic(tmp_path):
    text = "min\n a + 2 b\nst\n r: a + b = 1\n i: a = 1 -> b >= 1\nbin\n a b\nend"
    (path := tmp_path / "pair.lp").write_text(text)
    result = facetd.solve(path)
    assert (result.problem, result.objective) == ("mip", 2)
    with pytest.raises(InputError, match="indicators"):
        facetd.solve(path, "set-partitioning")
    with pytest.raises(InputError, match="proofs do not cover"):
        ExactProgram(model_of(text))
