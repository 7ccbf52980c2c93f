"""A version of facetd in a folder, and a process that solves files with it on request."""

import contextlib
import io
import json
import os
import resource
import subprocess
import sys
import tarfile
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.against.instances import Case

ROOT = Path(__file__).parents[2]

# This runs in every version, so it uses only what the first release made public.
_SERVER = """
import json, sys, time
import facetd
for line in sys.stdin:
    strategy, file = json.loads(line)
    began = time.process_time()
    result = facetd.solve(file, strategy)
    seconds = time.process_time() - began
    print(json.dumps([seconds, str(result.status), result.objective, result.nodes]), flush=True)
"""


class Timing(NamedTuple):
    seconds: float
    """The CPU time of reading and solving."""
    status: str
    objective: float | None = None
    nodes: int = 0


def export(commit: str, folder: Path) -> Path:
    """Write the sources of a commit to a new folder."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


class Checkout:
    """Runs the sources in a folder with this Python and its libraries."""

    def __init__(self, sources: Path, scratch: Path) -> None:
        _declare_plugins(sources, scratch)
        path = os.pathsep.join(map(str, [scratch, sources / "daemon", sources / "plugins"]))
        # An installed program has its byte code, so both sides get theirs.
        byte_code = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(scratch / "code")}
        self._environment = os.environ | byte_code | {"PYTHONPATH": path}
        self._folder = scratch

    @contextlib.contextmanager
    def solver(self) -> Iterator[Callable[[Case], Timing]]:
        """One process for many solves, so that only the first pays for loading kernels."""
        with subprocess.Popen(
            [sys.executable, "-c", _SERVER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=self._folder,
            env=self._environment,
        ) as process:

            def solve(case: Case) -> Timing:
                print(json.dumps([case.strategy, str(case.file)]), file=process.stdin, flush=True)
                if not (answer := process.stdout.readline()):
                    raise SystemExit(f"The solve of {case.file.name} failed, as shown above.")
                return Timing(*json.loads(answer))

            yield solve

    def run_command(self, case: Case) -> Timing:
        """The whole of `facetd solve` in a new process, with its start-up."""
        before = _seconds_of_children()
        command = [sys.executable, "-m", "facetd", "solve", case.file, "--strategy", case.strategy]
        done = subprocess.run(
            command, cwd=self._folder, env=self._environment, capture_output=True, check=False
        )
        return Timing(_seconds_of_children() - before, f"exit {done.returncode}")


def _seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _declare_plugins(sources: Path, folder: Path) -> None:
    """Hide the installed list of plugins behind the one that these sources have."""
    project = tomllib.loads((sources / "pyproject.toml").read_text())["project"]
    info = folder / "facetd-0.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: facetd\nVersion: 0\n")
    plugins = [f"{name} = {module}" for name, module in project["entry-points"]["facetd"].items()]
    (info / "entry_points.txt").write_text("\n".join(["[facetd]", *plugins, ""]))
