"""The cache of compiled kernels, from one process to the next."""

import os
import subprocess
import sys

import pytest

CALLEE = """
from facetd.api import kernel

@kernel
def step(x):
    return x + {}
"""
CALLER = """
from callee import step
from facetd import startup
from facetd.api import kernel

@kernel
def twice(x):
    return step(step(x))

compiled = []
with startup.on_compiling(compiled.append):
    print(twice(0), len(compiled))
"""
HASHING = """
from facetd.api import kernel

@kernel
def hashed(text):
    return hash(text)

print(hashed("tour") == hash("tour"))
"""


def run(folder, script):
    (folder / "script.py").write_text(script)
    environment = os.environ | {"FACETD_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", "script.py"]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()


@pytest.mark.slow
def test_stored_code_is_used_until_a_callee_changes_or_the_file_is_damaged(tmp_path):
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    assert [run(tmp_path, CALLER), run(tmp_path, CALLER)] == ["2 2", "2 0"]
    (tmp_path / "callee.py").write_text(CALLEE.format(5))
    assert run(tmp_path, CALLER) == "10 2"
    for stored in (tmp_path / "cache").glob("*twice*"):
        stored.write_bytes(stored.read_bytes()[:100])
    assert run(tmp_path, CALLER) == "10 1"


@pytest.mark.slow
def test_a_stored_kernel_may_need_symbols_from_the_compiler(tmp_path):
    assert [run(tmp_path, HASHING), run(tmp_path, HASHING)] == ["True", "True"]
