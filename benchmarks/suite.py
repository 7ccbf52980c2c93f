"""Solve a folder of instances, check each optimum, and compare the times with other solvers'.

    python -m benchmarks.suite FOLDER [NAME ...] [--recorded] [--machine-factor F]
                               [--live highs,scip] [--live-times FILE.tsv]

The exit code is 1 if any result contradicts a listed optimum.
"""

import argparse
import fnmatch
import sys
from pathlib import Path

import numpy as np

import facetd
from benchmarks.peers import PEERS
from benchmarks.peers.live import LiveTimes, read_model
from benchmarks.records import Records, contradicts, instance_name, shift_of, shifted_ratio
from facetd_plugins.graphs.metric import restricted
from facetd_plugins.tsp.model import TspModel


def peer_names(text: str) -> list[str]:
    names = text.split(",")
    if unknown := set(names) - set(PEERS):
        raise argparse.ArgumentTypeError(f"no peer is called {', '.join(sorted(unknown))}")
    return names


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("folder", type=Path)
    add("names", nargs="*", help="instance names or patterns; all files if there are none")
    add("--problem", help="the folder's name by default")
    add("--strategy", help="the problem's by default")
    add("--recorded", action="store_true", help="only instances that have a recorded peer time")
    add("--optima", type=Path, help="a TSV of file and optimum; FOLDER/../optima.tsv by default")
    add("--baselines", type=Path, help="a TSV of peers' times; FOLDER/../../baselines.tsv")
    add("--machine-factor", type=float, default=1.0, help="turns recorded seconds into ours")
    add("--live", type=peer_names, default=[], help=f"peers to run here: {','.join(PEERS)}")
    add("--live-limit", type=float, default=60.0, help="the peers' time limit")
    add("--live-times", type=Path, help="a TSV that keeps live times, and spares running again")
    add("--time-limit", type=float, default=300.0)
    add("--seed", type=int, default=0)
    add("--shuffle", action="store_true", help="put a TSP's cities in a random order")
    add("--set", action="append", default=[], metavar="KEY=VALUE")
    return parser.parse_args()


def chosen_files(arguments: argparse.Namespace, records: Records) -> list[Path]:
    def is_chosen(name: str) -> bool:
        if arguments.recorded and not any(name in times for times in records.seconds.values()):
            return False
        return any(fnmatch.fnmatch(name, pattern) for pattern in arguments.names or ["*"])

    files = [file for file in arguments.folder.iterdir() if file.is_file()]
    return sorted((file for file in files if is_chosen(instance_name(file))), key=instance_name)


def shuffled_cities(file: Path, seed: int) -> TspModel:
    model = read_model(file, "tsp")
    order = np.random.default_rng(seed).permutation(model.size).astype(np.int32)
    return TspModel(restricted(model.metric, order), fixed_edges=order.argsort()[model.fixed_edges])


def print_ratios(problem: str, ours: dict[str, float], peers: dict[str, dict[str, float]]) -> None:
    shift = shift_of(problem)
    for peer, times in peers.items():
        if names := [name for name in ours if name in times]:
            ratio = shifted_ratio([ours[n] for n in names], [times[n] for n in names], shift)
            slower = [name for name in names if ours[name] > times[name]]
            print(
                f"ratio to {peer}: {ratio:.3f} ({1 / ratio:.1f}x as fast) on {len(names)} "
                f"instances, shift {shift} s; slower on: {', '.join(slower) or 'none'}"
            )


def main() -> int:
    arguments = parse_arguments()
    folder = arguments.folder.resolve()
    problem = arguments.problem or folder.name
    records = Records.load(
        problem,
        arguments.optima or folder.parent / "optima.tsv",
        arguments.baselines or folder.parent.parent / "baselines.tsv",
    )
    peers = {
        f"{peer} (recorded)": {name: arguments.machine_factor * s for name, s in times.items()}
        for peer, times in records.seconds.items()
    }
    live = LiveTimes(problem, arguments.live, arguments.live_times, arguments.live_limit)
    peers |= live.seconds
    print(
        "instance\tstatus\tobjective\tbound\tcheck\tnodes\tstartup\tread\tsolve", *peers, sep="\t"
    )
    ours, wrong = {}, 0
    for file in chosen_files(arguments, records):
        name = instance_name(file)
        result = facetd.solve(
            shuffled_cities(file, arguments.seed) if arguments.shuffle else file,
            arguments.strategy or problem,
            time_limit=arguments.time_limit,
            seed=arguments.seed,
            overrides=arguments.set,
        )
        live.measure(file)
        check = "unlisted"
        if name in records.optima:
            check = "WRONG" if contradicts(result, records.optima[name]) else "ok"
        wrong += check == "WRONG"
        seconds = result.seconds
        ours[name] = arguments.time_limit if result.status == "time_limit" else seconds.solve
        cells = [name, result.status, result.objective, result.bound, check, result.nodes]
        times = [seconds.startup, seconds.read, seconds.solve]
        cells += [f"{value:.3f}" for value in times]
        cells += [f"{peer[name]:.3f}" if name in peer else "" for peer in peers.values()]
        print(*cells, sep="\t", flush=True)
    print_ratios(problem, ours, peers)
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
