"""The share of the search's time that is spent in interpreted Python.

    python -m benchmarks.python_share FILE ...

It needs py-spy (the `bench` extra). Kernels and HiGHS's solves release the interpreter's lock, so
the share of samples that hold it is an upper limit: it also counts NumPy's short calls and the
changes to HiGHS's model. Loading kernels is start-up and is left out.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

SOLVER = "import sys, facetd; input(); facetd.solve(sys.argv[1], time_limit=300)"


def samples_in_search(profile: Path) -> int:
    stacks = (line.rpartition(" ") for line in profile.read_text().splitlines())
    return sum(
        int(count)
        for stack, _, count in stacks
        if "engine/search.py" in stack and "_compile_for_args" not in stack
    )


def python_share(file: Path) -> float:
    spy = Path(sys.executable).with_name("py-spy")
    with tempfile.TemporaryDirectory() as folder:
        held, total = Path(folder, "held"), Path(folder, "total")
        solver = subprocess.Popen([sys.executable, "-c", SOLVER, file], stdin=subprocess.PIPE)
        record = [spy, "record", "--nonblocking", "--format", "raw", "--full-filenames"]
        recorders = [
            subprocess.Popen(
                [*record, "--rate", "250", "--pid", str(solver.pid), flag, "--output", output],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            for flag, output in (("--gil", held), ("--idle", total))
        ]
        solver.communicate(b"\n")
        for recorder in recorders:
            recorder.wait()
        return samples_in_search(held) / samples_in_search(total)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    for path in parser.parse_args().files:
        print(f"{path.name}\t{python_share(path):.1%}", flush=True)
