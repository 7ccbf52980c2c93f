"""Random programs as other software writes them, and what SCIP reads in a file."""

import math
import shutil
import subprocess
from typing import NamedTuple

import highspy
import numpy as np
import pyscipopt
import pytest

from facetd.api import Sparse
from facetd.intake import FileSource
from facetd.intake.options import IntakeOptions
from facetd_plugins.generic.formats.program import Program
from facetd_plugins.generic.formats.program_files.reading import read_program

INF = math.inf
BOUNDS = [(0, INF), (0, 1), (-INF, INF), (-INF, -2), (-INF, 4), (-3, INF), (2, 7), (3, 3), (-5, -1)]


class Spec(NamedTuple):
    maximise: bool
    offset: float
    columns: list
    """Name, cost, lower, upper, integer."""
    rows: list
    """Name, {column: coefficient}, lower, upper."""


def random_spec(seed):
    rng = np.random.default_rng(seed)

    def number():
        return float(rng.choice([1, -1, 2, -7, 0.5, -0.125, 12345.5, 2.5e-5, 3e9]))

    stems = ["x", "e", "E1_", "inflow", "bin_", "freed", "name"]
    columns = [
        (f"{rng.choice(stems)}{j}", number(), *BOUNDS[rng.integers(9)], bool(rng.random() < 0.5))
        for j in range(rng.integers(2, 25))
    ]
    rows = []
    for i in range(rng.integers(1, 8)):
        used = rng.choice(len(columns), rng.integers(1, len(columns) + 1), replace=False)
        side = float(rng.integers(-9, 9)) / 2
        limits = [(-INF, side), (side, INF), (side, side), (side, side + 3)][rng.integers(4)]
        rows.append((f"r{i}", {int(j): number() for j in used}, *limits))
    return Spec(bool(rng.random() < 0.5), float(rng.choice([0, 2.5, -4])), columns, rows)


def _finite(value):
    return value if math.isfinite(value) else None


def _sum(variables, terms):
    return sum(value * variables[j] for j, value in terms.items())


def _objective(spec, variables):
    return _sum(variables, {j: each[1] for j, each in enumerate(spec.columns)}) + spec.offset


def by_scip(spec, path):
    model = pyscipopt.Model()
    model.hideOutput()
    x = [
        model.addVar(name, "I" if integer else "C", _finite(lower), _finite(upper))
        for name, _, lower, upper, integer in spec.columns
    ]
    for name, terms, lower, upper in spec.rows:
        model.addCons(pyscipopt.ExprCons(_sum(x, terms), _finite(lower), _finite(upper)), name)
    model.setObjective(_objective(spec, x), "maximize" if spec.maximise else "minimize")
    model.writeProblem(str(path), verbose=False)


def by_highs(spec, path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for j, (name, cost, lower, upper, integer) in enumerate(spec.columns):
        highs.addCol(cost, lower, upper, 0, [], [])
        highs.passColName(j, name)
        highs.changeColIntegrality(j, highspy.HighsVarType(int(integer)))
    for i, (name, terms, lower, upper) in enumerate(spec.rows):
        highs.addRow(lower, upper, len(terms), list(terms), list(terms.values()))
        highs.passRowName(i, name)
    highs.changeObjectiveOffset(spec.offset)
    highs.changeObjectiveSense(highspy.ObjSense(-1 if spec.maximise else 1))
    highs.writeModel(str(path))


def by_pulp(spec, path):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("trial", pulp.LpMaximize if spec.maximise else pulp.LpMinimize)
    variable = getattr(model, "add_variable", pulp.LpVariable)
    x = [
        variable(name, _finite(lower), _finite(upper), "Integer" if integer else "Continuous")
        for name, _, lower, upper, integer in spec.columns
    ]
    model += _objective(spec, x)
    for _, terms, lower, upper in spec.rows:
        if lower > -INF:
            model += _sum(x, terms) >= lower
        if upper < INF:
            model += _sum(x, terms) <= upper
    if path.suffix == ".lp":
        model.writeLP(str(path))
    else:
        model.writeMPS(str(path), with_objsense=True)


def by_pyomo(spec, path):
    pyomo = pytest.importorskip("pyomo.environ")
    model, columns = pyomo.ConcreteModel(), spec.columns
    model.x = pyomo.Var(
        range(len(columns)),
        bounds=lambda _, j: tuple(map(_finite, columns[j][2:4])),
        domain=lambda _, j: pyomo.Integers if columns[j][4] else pyomo.Reals,
    )
    sense = pyomo.maximize if spec.maximise else pyomo.minimize
    model.cost = pyomo.Objective(expr=_objective(spec, model.x), sense=sense)
    model.rows = pyomo.ConstraintList()
    for _, terms, lower, upper in spec.rows:
        model.rows.add((_finite(lower), _sum(model.x, terms), _finite(upper)))
    model.write(str(path), io_options={"symbolic_solver_labels": True})


def by_gurobi(spec, path):
    gurobipy = pytest.importorskip("gurobipy")
    model = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
    x = [
        model.addVar(lower, upper, vtype="I" if integer else "C", name=f"{name}(0,1)")
        for name, _, lower, upper, integer in spec.columns
    ]
    for name, terms, lower, upper in spec.rows:
        model.addRange(_sum(x, terms), lower, upper, name)
    model.setObjective(_objective(spec, x), -1 if spec.maximise else 1)
    model.write(str(path))


def by_cplex(spec, path):
    model = pytest.importorskip("cplex").Cplex()
    model.set_log_stream(None)
    model.set_warning_stream(None)
    by_highs(spec, first := path.with_name("first.mps"))
    model.read(str(first))
    model.write(str(path))


def by_glpk(spec, path):
    if shutil.which("glpsol") is None:
        pytest.skip("GLPK is not installed")
    by_highs(spec._replace(maximise=False), first := path.with_name("first.mps"))
    option = "--wlp" if path.suffix == ".lp" else "--wmps"
    subprocess.run(["glpsol", first, "--check", option, path], check=True, capture_output=True)


WRITERS = [by_scip, by_highs, by_pulp, by_pyomo, by_gurobi, by_cplex, by_glpk]


def read(text, name="trial"):
    """The program in a text, and the source that has noted how it was read."""
    source = FileSource(name, text.encode(), IntakeOptions())
    return read_program(source), source


def as_read_by_us(program):
    """The sense, the constant, the variables by name, and the rows in order."""
    names, matrix = program.column_names, program.columns.to_dense(len(program.row_lower)).T
    facts = zip(program.costs, program.lower, program.upper, program.integer, strict=True)
    rows = [
        ({name: value for name, value in zip(names, row, strict=True) if value}, lower, upper)
        for row, lower, upper in zip(matrix, program.row_lower, program.row_upper, strict=True)
    ]
    return program.sense, program.offset, dict(zip(names, facts, strict=True)), rows


def as_read_by_highs(path):
    """The same, or None if HiGHS refuses the file."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        return None
    lp = highs.getLp()
    matrix = Sparse(*map(np.array, (lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_)))
    integer = [kind.value == 1 for kind in lp.integrality_] or [False] * lp.num_col_
    variables = lp.col_cost_, lp.col_lower_, lp.col_upper_, integer
    rows = lp.row_lower_, lp.row_upper_
    sense = "max" if lp.sense_.value < 0 else "min"
    return as_read_by_us(Program(sense, lp.offset_, *variables, matrix, *rows, lp.col_names_, []))


def as_read_by_scip(path):
    """The same, or None if SCIP refuses the file."""
    model = pyscipopt.Model()
    model.hideOutput()
    try:
        model.readProblem(str(path))
    except OSError:
        return None

    def limits(*values):
        return [math.copysign(INF, value) if abs(value) >= 1e20 else value for value in values]

    variables = {
        x.name: (
            x.getObj(),
            *limits(x.getLbOriginal(), x.getUbOriginal()),
            x.vtype() != "CONTINUOUS",
        )
        for x in model.getVars()
    }
    rows = []
    for row in model.getConss():
        terms = {}
        for x, value in zip(model.getConsVars(row), model.getConsVals(row), strict=True):
            terms[x.name] = terms.get(x.name, 0) + value
        terms = {name: value for name, value in terms.items() if value}
        rows.append((terms, *limits(model.getLhs(row), model.getRhs(row))))
    return model.getObjectiveSense()[:3], model.getObjoffset(), variables, rows
