"""The share of a solve's time that is spent in interpreted Python.

    python -m benchmarks.python_share FILE ...

It needs Linux's `perf`, and counts the samples that fall in the interpreter's own machine code:
bytecode, objects and the C side of calls. Kernels, NumPy and HiGHS are elsewhere. A first solve
loads the kernels and is left out.
"""

import argparse
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import facetd


def python_share(file: Path) -> float:
    facetd.solve(file, time_limit=300)
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "samples")
        record = ["perf", "record", "-q", "-e", "cpu-clock", "-F", "2000", "-o", data]
        recorder = subprocess.Popen([*record, "-p", str(os.getpid())])
        time.sleep(1)
        facetd.solve(file, time_limit=300)
        recorder.send_signal(signal.SIGINT)
        recorder.wait()
        script = ["perf", "script", "-i", data, "-F", "ip,dso"]
        samples = subprocess.run(script, capture_output=True, text=True, check=True).stdout
    binaries = [line.rpartition("/")[2] for line in samples.splitlines()]
    return sum(name.startswith(("python", "libpython")) for name in binaries) / len(binaries)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    for path in parser.parse_args().files:
        print(f"{path.name}\t{python_share(path):.1%}", flush=True)
