"""Time and memory on a generated crew instance, at a tenth of its size and at all of it.

    python -m benchmarks.crew [--columns N] [--flights M] [--keep FOLDER]

Each size runs in a process of its own, which stops after the root node. The time to the root
bound is that of the root's last improvement of the bound, without reading and loading kernels.
"""

import argparse
import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import facetd
from benchmarks.measuring import peak_megabytes

_AIRPORTS = 8
_LONGEST = 12
_CHOICES = 7
"""A crew goes on with one of the next so many departures."""


def crew_instance(flights: int, columns: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The cost of each pairing, and its flights, padded with -1.

    Flights are the legs of aircraft rotations over a hub network. The rotations are pairings too,
    so the instance is feasible. The others are walks along connections, paid for by the greater
    of flying time and a share of the time away, with a charge for each change of aircraft.
    """
    rng = np.random.default_rng(seed)
    rotation = np.arange(flights) // _LONGEST
    durations, departures = rng.integers(50, 200, flights), np.empty(flights, np.int64)
    origins, destinations = np.empty(flights, np.int64), np.empty(flights, np.int64)
    for flight in range(flights):
        if flight % _LONGEST == 0:
            clock, airport = rng.integers(0, 900), rng.integers(2)
        origins[flight], departures[flight] = airport, clock
        airport = rng.integers(2, _AIRPORTS) if airport < 2 else rng.integers(2)
        destinations[flight], clock = airport, clock + durations[flight] + rng.integers(30, 120)
    arrivals = departures + durations
    onward = np.full((flights + 1, _CHOICES), -1, np.int32)
    for flight in range(flights):
        later = np.flatnonzero(
            (origins == destinations[flight]) & (departures >= arrivals[flight] + 30)
        )
        soonest = later[np.argsort(departures[later], kind="stable")][:_CHOICES]
        onward[flight, : len(soonest)] = soonest
    legs = np.full((columns, _LONGEST), -1, np.int32)
    legs[:, 0] = rng.integers(flights, size=columns)
    lengths = rng.integers(4, _LONGEST + 1, columns)
    for leg in range(1, _LONGEST):
        following = onward[legs[:, leg - 1], rng.integers(_CHOICES, size=columns)]
        legs[:, leg] = np.where(leg < lengths, following, -1)
    legs[: rotation[-1] + 1] = -1
    legs[rotation, np.arange(flights) % _LONGEST] = np.arange(flights)
    flown = legs >= 0
    away = (arrivals[legs] * flown).max(axis=1) - departures[legs[:, 0]]
    changes = ((np.diff(rotation[legs], axis=1) != 0) & flown[:, 1:]).sum(axis=1)
    costs = 300 + np.maximum((durations[legs] * flown).sum(axis=1), away * 2 // 3) + 15 * changes
    costs[: rotation[-1] + 1] *= 2  # A whole rotation needs a relief crew.
    return costs, legs


def write_instance(path: Path, flights: int, columns: int) -> None:
    costs, legs = crew_instance(flights, columns)
    with path.open("w") as file:
        print(flights, columns, file=file)
        for cost, pairing in zip(costs.tolist(), legs + 1, strict=True):
            rows = [row for row in pairing.tolist() if row]
            file.write(f"{cost} {len(rows)} {' '.join(map(str, rows))}\n")


def measure(path: Path, time_limit: float, overrides: list[str]) -> list[object]:
    bounds = []
    result = facetd.solve(
        path,
        "set-partitioning",
        time_limit=time_limit,
        overrides=["limits.nodes=1", *overrides],
        on_event=lambda event: event.kind == "bound" and bounds.append(event.data["seconds"]),
    )
    peak = peak_megabytes()
    seconds = [result.seconds.read, bounds[-1] if bounds else 0.0, result.seconds.solve]
    return [result.status, result.bound, *(f"{value:.2f}" for value in seconds), f"{peak:.0f}"]


def _in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--columns", type=int, default=1_000_000)
    parser.add_argument("--flights", type=int, default=300)
    parser.add_argument("--keep", type=Path, help="a folder that keeps the files for the next run")
    parser.add_argument("--time-limit", type=float, default=300.0)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    print("columns\tstatus\tbound\tread\troot bound\tsolve\tpeak MB")
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for columns in (arguments.columns // 10, arguments.columns):
            path = folder / f"crew-{arguments.flights}-{columns}.txt"
            if not path.exists():
                # A child inherits its parent's peak memory, so the parent must stay small.
                _in_new_process(write_instance, path, arguments.flights, columns)
            cells = _in_new_process(measure, path, arguments.time_limit, arguments.set)
            print(columns, *cells, sep="\t", flush=True)


if __name__ == "__main__":
    main()
