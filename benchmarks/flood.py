"""Thousands of small files at once, and then a restart: `python -m benchmarks.flood`.

Exits with 1 if a file has no result or two, or if a figure misses its target.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil

from benchmarks.serving import cities, serving, wait_until
from facetd.service.storage import results
from facetd.service.store import Store
from facetd.service.workspace import Workspace

CITIES = 12


def usage(pid: int) -> tuple[float, float]:
    """The megabytes and CPU seconds of the daemon and its workers, without the compiler."""
    daemon, size, seconds = psutil.Process(pid), 0.0, 0.0
    for process in (daemon, *daemon.children()):
        with contextlib.suppress(psutil.Error):
            if process.nice() == daemon.nice():
                size += process.memory_info().rss / 1e6
                seconds += sum(process.cpu_times()[:2])
    return size, seconds


def solve_one(workspace: Workspace, daemon: subprocess.Popen[bytes], seed: int) -> None:
    name = f"{seed}.tsp"
    (workspace.instances / name).write_text(cities(seed, CITIES))
    wait_until(lambda: results.read(workspace.results / name).get("status") == "optimal", daemon)


def flood(workspace: Workspace, daemon: subprocess.Popen[bytes], count: int) -> list[float]:
    """Files a second, CPU milliseconds a file, and megabytes after 20% and 95% of the files.

    The last sample is not at the very end, where idle workers load the other problems' kernels.
    """
    solve_one(workspace, daemon, count)
    began, (_, cpu_before) = time.perf_counter(), usage(daemon.pid)
    for seed in range(count):
        (workspace.instances / f"{seed}.tsp").write_text(cities(seed, CITIES))
    sizes = []
    with contextlib.closing(Store(workspace.database)) as store:
        for share in (count // 5, count - count // 20, count):
            wait_until(lambda share=share: len(store.finished()) > share, daemon, pause=0.2)
            size, cpu = usage(daemon.pid)
            sizes.append(size)
    return [count / (time.perf_counter() - began), 1000 * (cpu - cpu_before) / count, *sizes[:2]]


def faults(workspace: Workspace) -> list[str]:
    found = []
    with contextlib.closing(Store(workspace.database)) as store:
        for path in workspace.instances.iterdir():
            runs = Counter(run.status for run in store.history(path.name))
            shown = results.read(workspace.results / path.name).get("status")
            if runs != {"optimal": 1} or shown != "optimal":
                found.append(f"{path.name} has the runs {dict(runs)} and the result {shown}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=5000)
    count = parser.parse_args().files
    with tempfile.TemporaryDirectory() as folder:
        workspace, log = Workspace(Path(folder)), Path(folder, "daemon.log")
        workspace.create()
        with serving(workspace.root, log) as daemon:
            rate, cpu, early, late = flood(workspace, daemon, count)
        began = time.perf_counter()
        with serving(workspace.root, log) as daemon:
            wait_until(lambda: "] ready" in log.read_text(), daemon)
            ready, (_, ready_cpu) = time.perf_counter() - began, usage(daemon.pid)
            solve_one(workspace, daemon, count + 1)
        repeated = log.read_text().count("] started") - 1
        found = faults(workspace)
    print(f"{count} files: {rate:.1f} a second (target 20), {cpu:.1f} ms of CPU time each")
    print(f"memory: {early:.0f} MB after 20%, {late:.0f} MB after 95% (target: within 10%)")
    print(f"restart: ready in {ready:.1f} s (target 5), {ready_cpu:.1f} s of CPU time")
    print(f"solved again: {repeated}; files without exactly one result: {len(found)}")
    print(*found[:10], sep="\n", end="")
    sys.exit(bool(found or repeated or rate < 20 or late > 1.1 * early or ready > 5))


if __name__ == "__main__":
    main()
