"""What a proof costs: CPU seconds of a plain run, of a proof run, and of checking its proof.

    python -m benchmarks.proofs FILE[@STRATEGY] ... [--seed N] [--time-limit SECONDS]

All three include reading the file. The exit code is 1 if a proof does not hold.
"""

import argparse
import sys
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import facetd
from benchmarks.measuring import timed
from benchmarks.records import instance_name, shift_of

_WARM_UP_SECONDS = 1.0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", metavar="FILE[@STRATEGY]")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=300.0)
    arguments = parser.parse_args()
    print("instance\tproblem\tstatus\tnodes\tbytes\tplain\tproof\tcheck\tverdict")
    proving, checking, failures = [], [], 0
    for entry in arguments.files:
        name, _, strategy = entry.partition("@")
        path = Path(name)
        solve = partial(facetd.solve, path, strategy or None, seed=arguments.seed)
        for proof in (False, True):  # Loads the kernels.
            solve(time_limit=_WARM_UP_SECONDS, proof=proof)
        plain, _ = timed(solve, time_limit=arguments.time_limit)
        proved, result = timed(solve, time_limit=arguments.time_limit, proof=True)
        checked, found = timed(facetd.verify, path, result)
        shift = shift_of(result.problem)
        proving.append((proved + shift) / (plain + shift))
        checking.append((checked + shift) / (plain + shift))
        failures += not found.holds
        size = len(result.files[(result.proof or {})["file"]])
        cells = [instance_name(path), result.problem, result.status, result.nodes, size]
        cells += [f"{seconds:.3f}" for seconds in (plain, proved, checked)]
        print(*cells, found.failure or "holds", sep="\t", flush=True)
    print(f"proof run / plain run: {geometric_mean(proving):.2f}")
    print(f"check / plain run: {geometric_mean(checking):.2f}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
