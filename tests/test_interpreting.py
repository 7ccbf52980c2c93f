"""Kernels run as plain Python, so that a debugger can step through them."""

import json
import os
import subprocess
import sys

import pytest

import facetd
from facetd.api import Problem
from facetd.registry import load_registry
from facetd.testing import small_instance

SCRIPT = """
import json, sys
import facetd
from facetd.testing import small_instance
results = [facetd.solve(small_instance(problem, 2)) for problem in sys.argv[1:]]
print(json.dumps([[result.status, result.objective] for result in results]))
"""


@pytest.mark.slow
def test_every_problem_has_the_same_optimum_without_the_compiler():
    problems = sorted(entry.name for entry in load_registry().entries(Problem))
    problems.remove("max-clique")  # Its small instance is too large for plain Python.
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", SCRIPT, *problems]
    output = subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    for problem, (status, objective) in zip(problems, json.loads(output), strict=True):
        compiled = facetd.solve(small_instance(problem, 2))
        assert (status, objective) == ("optimal", pytest.approx(compiled.objective)), problem
