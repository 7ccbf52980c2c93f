"""Kills the daemon, its workers and Dask workers at random: `python -m benchmarks.faults`.

The jobs are knapsacks with two rows, solved by plain branch and bound so that they have large
trees. Their optima come from dynamic programming. Exits with 1 at a lost job, a torn file, a wrong
optimum or bound, or if no job went on from a checkpoint.
"""

import argparse
import contextlib
import hashlib
import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import psutil

from benchmarks.serving import SERVE, wait_until
from facetd.service.storage import results
from facetd.service.workspace import Workspace
from tests.cluster.machines import Dask

STRATEGY = "problem: mip\nreduce: []\nheuristic: []\nseparators: []\n"
_OPTIONS = ["--checkpoint-interval", "0.3", "--turn", "6", "--attempts", "1000", "--workers", "2"]
_OPEN_JOBS = 3


def knapsack(seed: int, items: int) -> tuple[str, int]:
    """An LP file and its optimum. Profits that follow the weights make the bounds weak."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(20, 100, (2, items))
    profits = weights.sum(axis=0) + 40 + rng.integers(0, 4, items)
    room = weights.sum(axis=1) // 2
    best = np.zeros(room + 1, np.int64)
    for profit, (a, b) in zip(profits, weights.T, strict=True):
        best[a:, b:] = np.maximum(best[a:, b:], best[:-a, :-b] + profit)

    def terms(numbers: np.ndarray) -> str:
        return " + ".join(f"{number} x{item}" for item, number in enumerate(numbers))

    rows = [f" r{row}: {terms(weights[row])} <= {room[row]}" for row in range(2)]
    names = " ".join(f"x{item}" for item in range(items))
    lines = ["Maximize", f" profit: {terms(profits)}", "Subject To", *rows, "Binary", names, "End"]
    return "\n".join(lines) + "\n", int(best[-1, -1])


@dataclass
class Report:
    kills: Counter[str] = field(default_factory=Counter)
    optima: dict[str, int] = field(default_factory=dict)
    counters: Counter[str] = field(default_factory=Counter)
    """Summed over the results."""
    faults: set[str] = field(default_factory=set)


class FaultInjector(contextlib.ExitStack):
    """A daemon in a new workspace, which is given jobs and has its processes killed."""

    def __init__(self, root: Path, seed: int, items: int, dask_workers: int) -> None:
        super().__init__()
        self.report = Report()
        self._rng, self._items = random.Random(seed), items
        self._workspace = Workspace(root)
        self._workspace.create()
        (self._workspace.configs / "bare.yaml").write_text(STRATEGY)
        (self._workspace.instances / "bare").mkdir()
        self._dask = self.enter_context(Dask(root)) if dask_workers else None
        self._dask_workers = [self._dask.add_worker() for _ in range(dask_workers) if self._dask]
        self._daemon = self._start()
        self.callback(self._stop)

    def run(self, kills: int, pause: float) -> Report:
        victims = ["daemon", "daemon (SIGTERM)", "worker", "worker"]
        victims += ["Dask worker"] * len(self._dask_workers)
        while self.report.kills.total() < kills:
            self._rng.shuffle(victims)
            for victim in victims[: kills - self.report.kills.total()]:
                self._await_work()
                moment = time.monotonic() + self._rng.uniform(0, pause)
                while time.monotonic() < moment:
                    self._top_up()
                    time.sleep(0.05)
                self._kill(victim)
                self._inspect_checkpoints()
        wait_until(lambda: not self._unfinished(), self._daemon, pause=0.1)
        for name in self.report.optima:
            self.report.counters.update(
                results.read(self._workspace.results / name).get("counters")
            )
        if not self.report.counters["resumed"]:
            self.report.faults.add("no job went on from a checkpoint")
        return self.report

    def _start(self) -> subprocess.Popen[bytes]:
        cluster = ["--cluster", self._dask.address] if self._dask else []
        with (self._workspace.root / "daemon.log").open("a") as log:
            command = [*SERVE, str(self._workspace.root), *_OPTIONS, *cluster]
            return subprocess.Popen(command, stderr=log)

    def _stop(self) -> None:
        self._daemon.terminate()
        self._daemon.wait()

    def _top_up(self) -> None:
        """Keep some jobs open; now and then only one, which gets helpers."""
        wanted = 1 if self.report.kills.total() % 10 >= 7 else _OPEN_JOBS + len(self._dask_workers)
        for _ in range(wanted - len(self._unfinished())):
            name = f"bare/{len(self.report.optima)}.lp"
            text, self.report.optima[name] = knapsack(self._rng.randrange(2**32), self._items)
            (self._workspace.instances / name).write_text(text)

    def _await_work(self) -> None:
        """A kill tests little unless something has been saved since the last."""
        since = time.time()

        def has_saved() -> bool:
            self._top_up()
            with contextlib.suppress(FileNotFoundError):
                saved = self._workspace.checkpoints.glob("*.checkpoint")
                return any(path.stat().st_mtime > since for path in saved)
            return False

        wait_until(has_saved, self._daemon, pause=0.05)

    def _kill(self, victim: str) -> None:
        workers = psutil.Process(self._daemon.pid).children()
        if victim == "worker":
            with contextlib.suppress(psutil.NoSuchProcess):
                self._rng.choice(workers).kill()
        elif victim == "Dask worker" and self._dask:
            self._dask_workers.pop(self._rng.randrange(len(self._dask_workers))).kill()
            self._dask_workers.append(self._dask.add_worker())
        else:
            (self._daemon.kill if victim == "daemon" else self._daemon.terminate)()
            self._daemon.wait()
            self._daemon = self._start()
            wait_until(lambda: not any(map(_is_alive, workers)), self._daemon)
        self.report.kills[victim] += 1

    def _unfinished(self) -> list[str]:
        """Also checks all that a reader of `results/` would see at this moment."""
        return [name for name in self.report.optima if self._status(name) in (None, "running")]

    def _status(self, name: str) -> str | None:
        folder, optimum = self._workspace.results / name, self.report.optima[name]
        try:
            result = json.loads((folder / results.RESULT_FILE).read_bytes())
            log = [json.loads(line) for line in (folder / "log.jsonl").read_text().splitlines()]
        except FileNotFoundError:
            return None
        except ValueError as error:
            self.report.faults.add(f"{name} has a torn file: {error}")
            return None
        status, objective, bound = result["status"], result["objective"], result["bound"]
        if status != "running" and (status, objective) != ("optimal", optimum):
            self.report.faults.add(f"{name}: {status}, {objective}; its optimum is {optimum}")
        if (objective or 0) > optimum or (bound is not None and bound < optimum):
            self.report.faults.add(f"{name}: {objective} to {bound} leaves out {optimum}")
        if any("set aside" in entry.get("message", "") for entry in log):
            self.report.faults.add(f"{name} had a damaged checkpoint")
        return status

    def _inspect_checkpoints(self) -> None:
        for path in self._workspace.checkpoints.glob("*.checkpoint"):
            with contextlib.suppress(FileNotFoundError):
                data = path.read_bytes()
                if hashlib.sha256(data[32:]).digest() != data[:32]:
                    self.report.faults.add(f"{path.name} is torn")


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=54)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--items", type=int, default=20, help="of each knapsack")
    parser.add_argument("--dask-workers", type=int, default=1)
    parser.add_argument("--pause", type=float, default=2.0, help="the longest wait before a kill")
    parser.add_argument("--keep", type=Path, help="a new folder for the workspace, which stays")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        root = (options.keep or Path(folder)).absolute()
        with FaultInjector(root, options.seed, options.items, options.dask_workers) as injector:
            report = injector.run(options.kills, options.pause)
    print(f"kills: {dict(report.kills)}")
    print(f"jobs: {len(report.optima)}; faults: {len(report.faults)}", *report.faults, sep="\n")
    for name in ("resumed", "subtrees", "lost_workers"):
        print(f"{name}: {report.counters[name]}")
    sys.exit(bool(report.faults))


if __name__ == "__main__":
    main()
