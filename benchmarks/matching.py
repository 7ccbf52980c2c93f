"""The default matching on random points: against rustworkx, and at a large size.

    python -m benchmarks.matching [--small N] [--large N]

Both solvers get the same rounded Euclidean distances. The time for rustworkx leaves out the
building of its complete graph; ours leaves out the loading of kernels.
"""

import argparse

import numpy as np

import facetd
from benchmarks.measuring import peak_megabytes, timed
from facetd_plugins.graphs.metric import Metric, coordinate_metric, distances
from facetd_plugins.matching.instance import Instance
from facetd_plugins.matching.model import MatchingModel


def random_points(size: int) -> Metric:
    return coordinate_metric("EUC_2D", np.random.default_rng(0).integers(10**6, size=(size, 2)))


def by_facetd(metric: Metric) -> tuple[float, float]:
    result = facetd.solve(MatchingModel("matching", Instance(metric)))
    if result.status != "optimal":
        raise SystemExit(f"facetd ended with the status {result.status}")
    return result.objective, result.seconds.solve


def by_rustworkx(metric: Metric) -> tuple[float, float]:
    import rustworkx

    tails, heads = np.triu_indices(metric.size, 1)
    lengths = distances(metric, tails, heads).astype(np.int64)
    gains = lengths.max() + 1 - lengths
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(metric.size))
    graph.add_edges_from(list(zip(tails.tolist(), heads.tolist(), gains.tolist(), strict=True)))
    seconds, pairs = timed(
        rustworkx.max_weight_matching, graph, max_cardinality=True, weight_fn=int
    )
    return float(distances(metric, *np.array(list(pairs)).T).sum()), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--small", type=int, default=1000, help="points for both solvers")
    parser.add_argument("--large", type=int, default=100_000, help="points for facetd alone")
    arguments = parser.parse_args()
    by_facetd(random_points(200))
    print("points\tsolver\toptimum\tseconds\tpeak MB so far")
    for size, name, solver in (
        (arguments.small, "facetd", by_facetd),
        (arguments.large, "facetd", by_facetd),
        (arguments.small, "rustworkx", by_rustworkx),
    ):
        optimum, seconds = solver(random_points(size))
        peak = int(peak_megabytes())
        print(size, name, f"{optimum:.0f}", f"{seconds:.3f}", peak, sep="\t", flush=True)


if __name__ == "__main__":
    main()
