"""How quickly the daemon answers, and what it costs when idle: `python -m benchmarks.daemon`.

Exits with 1 if a figure misses its target.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.serving import FACETD, cities, serving, wait_until

CITIES = 30


def drop_seconds(workspace: Path, daemon: subprocess.Popen[bytes], seed: int) -> float:
    """From writing a file of random cities to its final result."""
    result = workspace / f"results/{seed}.tsp/result.json"

    def status() -> str:
        return json.loads(result.read_text())["status"] if result.exists() else "running"

    began = time.perf_counter()
    (workspace / f"instances/{seed}.tsp").write_text(cities(seed, CITIES))
    wait_until(lambda: status() != "running", daemon)
    seconds = time.perf_counter() - began
    if status() != "optimal":
        sys.exit(result.read_text())
    return seconds


def command_seconds(workspace: Path, argument: str) -> float:
    began = time.perf_counter()
    subprocess.run([*FACETD, argument], cwd=workspace, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def idle_percent(pid: int, seconds: float) -> float:
    """Of one core, for the daemon and its workers together."""
    family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]

    def used() -> float:
        return sum(sum(process.cpu_times()[:2]) for process in family)

    before = used()
    time.sleep(seconds)
    return 100 * (used() - before) / seconds


def measure(workspace: Path, repeats: int, idle: float) -> list[tuple[str, list[float], float]]:
    """Each figure's name, samples and target."""
    log = workspace / "daemon.log"
    with serving(workspace, log) as daemon:
        wait_until(lambda: "] warm " in log.read_text(), daemon)
        runs = range(repeats)
        return [
            ("drop to result, s", [drop_seconds(workspace, daemon, seed) for seed in runs], 1.0),
            ("--help, s", [command_seconds(workspace, "--help") for _ in runs], 0.4),
            ("status, s", [command_seconds(workspace, "status") for _ in runs], 0.4),
            ("idle, % of a core", [idle_percent(daemon.pid, idle)], 1.0),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--idle", type=float, default=20.0, help="seconds to watch the idle daemon")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        figures = measure(Path(folder), options.repeats, options.idle)
    print(f"{'':<20}{'median':>8}{'worst':>8}{'target':>8}")
    for name, samples, target in figures:
        print(f"{name:<20}{statistics.median(samples):>8.2f}{max(samples):>8.2f}{target:>8.2f}")
    sys.exit(any(max(samples) > target for _, samples, target in figures))


if __name__ == "__main__":
    main()
