"""Random instances, and their optima by rustworkx."""

from collections import Counter

import numpy as np
import rustworkx

from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.metric import coordinate_metric, matrix_metric
from facetd_plugins.matching.instance import Instance
from facetd_plugins.matching.model import MatchingModel


def listed(problem, size, tails, heads, weights):
    ends = np.array(tails, np.int32), np.array(heads, np.int32)
    graph = EdgeList(range(1, size + 1), *ends, np.array(weights, float))
    return MatchingModel(problem, Instance(graph))


def random_weights(rng, shape):
    low, high = [(1, 2), (0, 3), (-4, 5), (-100, 0), (0, 1000), (-(2**42), 2**42)][rng.integers(6)]
    return rng.integers(low, high, shape)


def sparse(problem, rng, size):
    count = int(size * rng.uniform(1, 5))
    return listed(problem, size, *rng.integers(size, size=(2, count)), random_weights(rng, count))


def hubs(problem, rng, size):
    tails, heads = rng.integers(size, size=(2, 6 * size))
    tails[: 3 * size] %= 3
    return listed(problem, size, tails, heads, random_weights(rng, 6 * size))


def dense(problem, rng, size):
    """With a few nodes of low degree, which a sample of the edges may miss."""
    tails, heads = np.triu_indices(size, 1)
    kept = rng.random(len(tails)) < np.where(tails < 2, 0.1, 0.9)
    return listed(problem, size, tails[kept], heads[kept], random_weights(rng, kept.sum()))


def matrix(problem, rng, size):
    weights = np.triu(random_weights(rng, (size, size)))
    return MatchingModel(problem, Instance(matrix_metric(weights + weights.T)))


def coincident(problem, rng, size):
    return MatchingModel(
        problem, Instance(coordinate_metric("MAN_2D", rng.integers(4, size=(size, 2))))
    )


def clustered(problem, rng, size):
    kind = rng.choice(["EUC_2D", "EUC_3D", "CEIL_2D", "ATT", "GEO", "EUCLIDEAN", "GREAT_CIRCLE"])
    points = rng.uniform(-60, 60, (5, 3))[rng.integers(5, size=size)] + rng.normal(size=(size, 3))
    points *= 1 if kind.startswith("G") else 30
    return MatchingModel(problem, Instance(coordinate_metric(kind, points)))


def all_edges(model):
    keys = model.edges if model.metric is None else edge_keys(*np.triu_indices(model.size, 1))
    return *edge_ends(keys), model.weights_of(keys)


def optimum(model):
    """None if there is no perfect matching."""
    tails, heads, weights = all_edges(model)
    gains = [round(-model.sign * weight * 2**40) for weight in weights.tolist()]
    lift = 1 - min(gains, default=0) if model.is_perfect else 0
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(model.size))
    graph.add_edges_from(list(zip(tails.tolist(), heads.tolist(), range(len(gains)), strict=True)))
    pairs = rustworkx.max_weight_matching(graph, model.is_perfect, lambda edge: gains[edge] + lift)
    if model.is_perfect and 2 * len(pairs) < model.size:
        return None
    return sum(weights[graph.get_edge_data(*pair)] for pair in pairs)


class Run:
    """A context that says to stop after so many questions."""

    def __init__(self, model, patience=np.inf):
        self.model, self.patience, self.rng = model, patience, np.random.default_rng(0)
        self.values, self.counters = [], Counter()

    def should_stop(self):
        self.patience -= 1
        return self.patience < 0

    def submit(self, solution):
        self.values.append(self.model.verify(solution))

    def count(self, name, amount=1):
        self.counters[name] += amount
