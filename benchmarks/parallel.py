"""One worker against several, over seeds.

    python -m benchmarks.parallel FILE... [--workers 2] [--seeds 3] [--least-nodes 100]

A file is left out if one worker needs too few nodes for it, or does not finish. The columns are
means over the seeds, with the measures of Eső (1999), section 5.5, for p workers:

    speed-up   solve time with one worker / with p, which includes waiting for helpers to start
    command    the same for the whole of `facetd solve`, with its start-up
    s1         speed-up / p
    s2         nodes with one worker / with p
    cpu        CPU seconds with p workers / with one, start-up included
    idle       of the coordinator, as a share of the solve; of helpers, since their first node
    tasks/s    subtrees sent and taken back per second of the coordinator's `coordination` time
    feeds      the helpers that a coordinator with nothing else to do could keep busy at that rate

The exit code is 1 if the runs of a file disagree on its optimum.
"""

import argparse
import math
import os
import statistics
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import facetd
from benchmarks.records import instance_name
from benchmarks.serving import FACETD
from facetd.engine.outcome import HELPERS_BUSY, HELPERS_IDLE


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("files", type=Path, nargs="+")
    add("--workers", type=int, default=2)
    add("--seeds", type=int, default=3)
    add("--least-nodes", type=int, default=100, help="with one worker, on average")
    add("--time-limit", type=float, default=300.0)
    add("--workspace", type=Path)
    add("--set", action="append", default=[], metavar="KEY=VALUE")
    return parser.parse_args()


def command(*words: object) -> str:
    line = [*FACETD, *map(str, words)]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def solve(file: Path, *options: object) -> facetd.Result:
    """In a new process, so that the coordinator and its helpers start together."""
    return facetd.Result.model_validate_json(command("solve", file, "--json", *options))


class Series:
    """The runs of one file with one number of workers."""

    def __init__(self, file: Path, workers: int, arguments: argparse.Namespace) -> None:
        self.results: list[facetd.Result] = []
        self._file = file
        self._totals: Counter[str] = Counter()
        self._options = ["--workers", workers, "--time-limit", arguments.time_limit]
        self._options += [f"--set={text}" for text in arguments.set]
        if arguments.workspace:
            self._options += ["--workspace", arguments.workspace]

    def run(self, seed: int) -> bool:
        """Whether the file is solved."""
        began, cpu_began = time.perf_counter(), sum(os.times()[2:4])
        result = solve(self._file, "--seed", seed, *self._options)
        figures = {entry.name: entry.seconds for entry in result.components} | {
            "cpu": sum(os.times()[2:4]) - cpu_began,
            "command": time.perf_counter() - began,
            "seconds": result.seconds.solve,
            "nodes": result.nodes,
            "subtrees": result.counters.get("subtrees", 0),
        }
        self._totals.update(figures)
        self.results.append(result)
        return self.is_solved

    @property
    def means(self) -> Counter[str]:
        return Counter({key: total / len(self.results) for key, total in self._totals.items()})

    @property
    def is_solved(self) -> bool:
        return all(result.status == "optimal" for result in self.results)


def ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.nan


def compared(one: Counter[str], many: Counter[str], workers: int) -> dict[str, float]:
    speed_up, busy, idle = one["seconds"] / many["seconds"], HELPERS_BUSY, HELPERS_IDLE
    return {
        "seconds 1": one["seconds"],
        "seconds p": many["seconds"],
        "nodes 1": one["nodes"],
        "nodes p": many["nodes"],
        "speed-up": speed_up,
        "command": one["command"] / many["command"],
        "s1": speed_up / workers,
        "s2": ratio(one["nodes"], many["nodes"]),
        "cpu": many["cpu"] / one["cpu"],
        "coordinator idle": many["waiting for helpers"] / many["seconds"],
        "helpers idle": ratio(many[idle], many[idle] + many[busy]),
        "tasks/s": ratio(many["subtrees"], many["coordination"]),
        "feeds": ratio(many[busy], many["coordination"]),
    }


def main() -> int:
    arguments = parse_arguments()
    speed_ups, wrong = [], False
    for file in arguments.files:
        name = instance_name(file)
        command("warmup", solve(file, "--time-limit", 0.01).problem)
        one, many = Series(file, 1, arguments), Series(file, arguments.workers, arguments)
        # They take turns, so that a drift in the machine's speed falls on both alike.
        for seed in range(arguments.seeds):
            if not (one.run(seed) and many.run(seed)):
                break
        if not one.is_solved or one.means["nodes"] <= arguments.least_nodes:
            why = f"{one.means['nodes']:.0f} nodes" if one.is_solved else one.results[-1].status
            print(f"{name} is left out: {why}", file=sys.stderr)
            continue
        first, *others = optima = [result.objective for result in one.results + many.results]
        agree = many.is_solved and all(math.isclose(first, other, rel_tol=1e-7) for other in others)
        wrong |= many.is_solved and not agree
        row = compared(one.means, many.means, arguments.workers)
        if not speed_ups:
            print("instance", "optimum", *row, sep="\t")
        speed_ups.append(row["speed-up"])
        shown = first if agree else f"WRONG {optima}" if many.is_solved else many.results[-1].status
        print(name, shown, *(f"{value:.2f}" for value in row.values()), sep="\t", flush=True)
    if speed_ups:
        print(f"geometric mean of the speed-ups: {statistics.geometric_mean(speed_ups):.2f}")
    return int(wrong)


if __name__ == "__main__":
    sys.exit(main())
