"""Random cities under a time limit: the tour, the bound, the time taken and the peak memory.

python -m benchmarks.large_tsp [--cities N] [--time-limit SECONDS]
"""

import argparse
import time

import numpy as np

import facetd
from benchmarks.measuring import peak_megabytes

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cities", type=int, default=200_000)
    parser.add_argument("--time-limit", type=float, default=60.0)
    arguments = parser.parse_args()
    points = np.random.default_rng(0).random((arguments.cities, 2)) * 1e6
    result = facetd.solve(facetd.model("tsp", points), time_limit=arguments.time_limit)
    peak = peak_megabytes() / 1024
    print(
        f"{result.status}: tour {result.objective:.0f}, bound {result.bound:.0f}, "
        f"gap {result.gap:.2%}, {result.seconds.solve:.1f} s "
        f"({time.process_time():.1f} s of CPU in all), {peak:.2f} GB"
    )
