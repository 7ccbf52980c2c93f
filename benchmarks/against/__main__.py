"""Time a short suite of every problem on this checkout and on another commit, alternating.

    python -m benchmarks.against COMMIT [STRATEGY ...] [--rounds N] [--file STRATEGY=FILE ...]

A time is the least CPU time of the rounds, since a busy machine can only add to it. The exit code
is 1 if the two disagree on a result, or if a problem is more than 5% slower here.
"""

import argparse
import collections
import itertools
import math
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from benchmarks.against.checkouts import ROOT, Checkout, Timing, export
from benchmarks.against.instances import Case, write_suite

ALLOWED_RATIO = 1.05
_LEAST_SECONDS = 5.0
"""A quick instance gets more rounds, until each side has spent about so long on it."""
_COMMAND = Case("tsp", ROOT / "instances" / "scatter80.tsp")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("commit")
    add("strategies", nargs="*", help="the part of the suite to run; all of it by default")
    add("--rounds", type=int, default=5, help="the least number for each instance")
    add("--file", action="append", type=own_case, metavar="STRATEGY=FILE", help="not the suite")
    return parser.parse_args()


def own_case(text: str) -> Case:
    strategy, _, file = text.partition("=")
    if not Path(file).is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a strategy, then =, then a file")
    return Case(strategy, Path(file).resolve())


def alternate(sides: Sequence[Callable[[Case], Timing]], case: Case, rounds: int) -> list[Timing]:
    """The best timing of each side. They take turns at going first, after one untimed round."""
    timings: list[list[Timing]] = [[], []]
    for turn in itertools.count():
        if turn > rounds and sum(timing.seconds for timing in timings[0][1:]) >= _LEAST_SECONDS:
            break
        for side in (turn % 2, 1 - turn % 2):
            timings[side].append(sides[side](case))
    return [min(each[1:], key=lambda timing: timing.seconds) for each in timings]


def agree(ours: Timing, theirs: Timing) -> bool:
    if ours.objective is None or theirs.objective is None:
        return (ours.status, ours.objective) == (theirs.status, theirs.objective)
    return ours.status == theirs.status and math.isclose(ours.objective, theirs.objective)


class Table:
    """Prints a row for each instance, and at the end the ratio of each problem's total time."""

    def __init__(self) -> None:
        self._pairs: dict[str, list[tuple[Timing, Timing]]] = collections.defaultdict(list)
        print("problem\tinstance\tours\ttheirs\tratio\tour nodes\ttheir nodes\tresult")

    def add(self, problem: str, case: Case, ours: Timing, theirs: Timing) -> None:
        self._pairs[problem].append((ours, theirs))
        times = [f"{x:.3f}" for x in (ours.seconds, theirs.seconds, ours.seconds / theirs.seconds)]
        result = ours.status if agree(ours, theirs) else f"DIFFERENT: {ours[1:3]}, {theirs[1:3]}"
        cells = [problem, case.file.name, *times, ours.nodes, theirs.nodes, result]
        print(*cells, sep="\t", flush=True)

    def conclude(self) -> bool:
        """Returns True if all results agree and no problem is too slow."""
        passed = True
        print()
        for problem, pairs in self._pairs.items():
            ours, theirs = (sum(each.seconds for each in side) for side in zip(*pairs, strict=True))
            is_slower = ours > ALLOWED_RATIO * theirs
            print(f"{problem}\t{ours / theirs:.3f}\t{'SLOWER' if is_slower else 'ok'}")
            passed &= not is_slower and all(agree(*pair) for pair in pairs)
        return passed


def main() -> int:
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        ours = Checkout(ROOT, scratch / "ours")
        theirs = Checkout(export(arguments.commit, scratch / "sources"), scratch / "theirs")
        if not (cases := arguments.file or write_suite(scratch, arguments.strategies)):
            raise SystemExit(f"The suite has no instance for {', '.join(arguments.strategies)}.")
        table = Table()
        with ours.solver() as solve_ours, theirs.solver() as solve_theirs:
            for case in cases:
                timings = alternate([solve_ours, solve_theirs], case, arguments.rounds)
                table.add(case.strategy, case, *timings)
        if not (arguments.file or arguments.strategies):
            timings = alternate([ours.run_command, theirs.run_command], _COMMAND, arguments.rounds)
            table.add("whole command", _COMMAND, *timings)
        return 0 if table.conclude() else 1


if __name__ == "__main__":
    sys.exit(main())
