"""Tours on graphs with missing edges, and the files of a long route on the globe, in CPU seconds.

python -m benchmarks.routes [--cities N] [--stops N]
"""

import argparse
import time
from collections.abc import Iterator

import numpy as np
from scipy.spatial import Delaunay, distance_matrix

import facetd
from facetd.api import Floats
from facetd_plugins.tsp.missing import tsp_model


def graphs(size: int) -> Iterator[tuple[str, Floats]]:
    """The same random points under several sets of roads."""
    rng = np.random.default_rng(0)
    points = rng.random((size, 2)) * 10_000
    triangles, tour = Delaunay(points).simplices, rng.permutation(size)
    planar, planted = np.zeros((size, size), np.bool_), rng.random((size, size)) < 1 / size
    planar[triangles, np.roll(triangles, 1, axis=1)] = planted[tour, np.roll(tour, 1)] = True
    roads = {
        "complete": np.ones_like(planar),
        "a tenth missing": np.triu(rng.random((size, size)) > 0.1),
        "triangulation": planar,
        "random, degree 4": planted,
    }
    lengths = np.rint(distance_matrix(points, points))
    for name, present in roads.items():
        yield name, np.where(present | present.T, lengths, np.inf)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cities", type=int, default=1000)
    parser.add_argument("--stops", type=int, default=200_000)
    arguments = parser.parse_args()
    facetd.solve(tsp_model(dict(graphs(100))["triangulation"]))  # Loads the kernels.
    for name, matrix in graphs(arguments.cities):
        began = time.process_time()
        result = facetd.solve(tsp_model(matrix), time_limit=120)
        print(f"{name}: {result.status} {result.objective}, {time.process_time() - began:.1f} s")

    degrees = np.random.default_rng(0).uniform(-60, 60, (arguments.stops, 2)).round(6)
    labels = [f"Stop {number}" for number in range(arguments.stops)]
    model = facetd.model("tsp", latitude_longitude=degrees, labels=labels)
    began = time.process_time()
    files = model.files(np.arange(arguments.stops, dtype=np.int32))
    print(f"{', '.join(files)}: {time.process_time() - began:.1f} s")
