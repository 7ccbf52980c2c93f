"""What the checker of proofs knows about programs whose variables are all binary."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from facetd.api import Floats, InputError, ProofError, Variables
from facetd_plugins.generic.formats.program import Program
from facetd_plugins.generic.proof.binary_program import BinaryProgram
from facetd_plugins.generic.proof.exact import labelled


class ExactProgram(BinaryProgram):
    problems = ("mip",)

    def __init__(self, model: Any) -> None:
        program: Program = model.program
        if program.logic is not None:
            raise InputError(
                "proofs do not cover indicators, special ordered sets or semi-continuous variables",
                "Solve it without a proof.",
            )
        binary = program.integer & np.isin(program.lower, (0, 1)) & np.isin(program.upper, (0, 1))
        if not binary.all():
            name = program.column_names[int(binary.argmin())]
            raise InputError(
                f"proofs cover only programs whose variables are all binary, and {name} is not",
                "Solve it without a proof.",
            )
        self.sense, self.offset = program.sense, Fraction(program.offset)
        self._names, slack = program.column_names, _slack(program)
        variables = Variables(program.costs, program.lower, program.upper, program.integer)
        limits = program.row_lower - slack, program.row_upper + slack
        self.define(variables, program.columns, *limits)

    def value(self, description: Mapping[str, Any]) -> Fraction:
        values = dict(description["values"])
        if any(value not in (0, 1) for value in values.values()):
            raise ProofError("the solution has a value other than 0 and 1")
        return self.value_at(labelled(self._names, values)[np.array([*values.values()], bool)])


def _slack(program: Program) -> Floats:
    """By how much a solution may miss each row: in binary, 1.1 + 2.2 exceeds 3.3.

    It is nothing for a row of integers, and otherwise a little more than the solver allows.
    """
    (_, rows, values), count = program.columns, len(program.row_lower)
    total, largest = np.bincount(rows, np.abs(values), count), np.zeros(count)
    np.maximum.at(largest, rows, np.abs(values))
    whole = (np.bincount(rows, values != np.rint(values), count) == 0) & (total < 2.0**53)
    for limit in (program.row_lower, program.row_upper):
        whole &= limit == np.rint(limit)
    summation = 2.0**-52 * (np.bincount(rows, minlength=count) + 64) * total
    return np.where(whole, 0, 1e-9 * np.where(largest > 0, np.minimum(largest, 1), 1) + summation)
