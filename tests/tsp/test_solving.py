"""The TSP end to end: brute force, the literature's bounds, and inputs that break solvers."""

import itertools

import numpy as np
import pytest

import facetd

SEPARATORS = [
    "pool",
    "subtour_components",
    "subtour_shrinking",
    "subtour_mincut",
    "blossom_blocks",
    "blossom_exact",
    "comb",
    "multicomb",
]
HEURISTICS = ["greedy", "savings", "or_opt", "edge_assembly", "chained_lk", "lp_guided_tour"]
BRANCHERS = [
    "close_to_half",
    "most_fractional",
    "most_expensive",
    "in_incumbent",
    "close_to_one",
    "strong",
    "reliability",
    "subtour_sets",
]
SELECTORS = ["best_first", "depth_first", "breadth_first", "diving"]


def shortest_tour(distances):
    """Held and Karp's dynamic program."""
    size = len(distances)
    best = np.full((1 << size, size), np.inf)
    best[1, 0] = 0
    for visited, last in itertools.product(range(3, 1 << size, 2), range(1, size)):
        if visited >> last & 1:
            best[visited, last] = (best[visited ^ 1 << last] + distances[last]).min()
    return (best[-1] + distances[0]).min()


def random_strategy(rng):
    def some(names):
        return [str(name) for name in rng.permutation(names) if rng.random() < 0.25]

    return {
        "problem": "tsp",
        "reduce": some(["degree_implications"] * 2),
        "heuristic": some(HEURISTICS),
        "root_lp": {"use": "simplex", "neighbours": int(rng.integers(1, 4)), "reserve": 3},
        "separators": [tier for tier in (some(SEPARATORS), some(SEPARATORS)) if tier],
        "branching": {"use": str(rng.choice(BRANCHERS)), "select": str(rng.choice(SELECTORS))},
        "loop": {"sparsify": bool(rng.integers(2)), "cut_age": 1, "column_age": 1},
    }


def prism(rng, size):
    """Cheap triangles joined by cheaper paths, which makes the subtour LP fractional."""
    distances = rng.integers(20, 40, (size, size))
    order = rng.permutation(size)
    paths = np.array_split(order, 3)
    for path, other in zip(paths, paths[1:] + paths[:1], strict=True):
        distances[path[:-1], path[1:]] = 0
        distances[path[[0, -1]], other[[0, -1]]] = rng.integers(3, 8, 2)
    return np.minimum(distances, distances.T)


@pytest.mark.parametrize("kind", ["integers", "reals", "near 1e12", "negative"])
def test_random_strategies_agree_with_brute_force(kind):
    branched = 0
    for seed in range(15):
        rng = np.random.default_rng([seed, len(kind)])
        distances = prism(rng, int(rng.integers(6, 11))).astype(float)
        noise = rng.random(distances.shape)
        distances += {"integers": 0, "reals": noise + noise.T, "near 1e12": 1e12, "negative": -25}[
            kind
        ]
        np.fill_diagonal(distances, 0)
        result = facetd.solve(facetd.model("tsp", distances=distances), random_strategy(rng))
        assert result.status == "optimal"
        assert result.objective == pytest.approx(
            shortest_tour(distances), rel=result.tolerance, abs=0
        )
        branched += result.nodes > 1
    assert branched


@pytest.mark.parametrize(
    ("name", "separators", "bound"),
    [
        ("dantzig42", ["subtour_mincut"], 697),
        ("dantzig42", ["subtour_mincut", "blossom_exact"], 698),
        ("pr1002", ["subtour_mincut"], 256765.92),
    ],
)
def test_bounds_match_the_literature(shared_instances, name, separators, bound):
    strategy = {
        "problem": "tsp",
        "heuristic": ["greedy"],
        "root_lp": "simplex",
        "separators": separators,
        "limits": {"nodes": 1},
        "loop": {"tailing_root": 0, "fixing": False, "sparsify": True},
    }
    result = facetd.solve(shared_instances / "tsp" / f"{name}.tsp", strategy)
    assert result.root_bound == pytest.approx(bound, abs=0.005)


@pytest.mark.parametrize(
    ("name", "optimum"), [("gr120", 6942), ("lin318", 42029), ("linhp318", 45214)]
)
def test_published_optima(shared_instances, name, optimum):
    result = facetd.solve(shared_instances / "tsp" / f"{name}.tsp")
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)


@pytest.mark.parametrize(
    ("points", "length"),
    [
        ([[0, 0]], 0),
        ([[0, 0], [3, 4]], 10),
        ([[0, 0], [3, 4], [3, 0]], 12),
        ([[0, 0], [3, 4], [3, 0], [0, 4]], 14),
        ([[0, 0], [1, 1], [0, 1], [1, 0], [0.5, 0]], 4),
        ([[7, 7]] * 200, 0),
        ([[x * 37 % 200, 0] for x in range(200)], 398),
        ([[x * 0.37 % 2, 0] for x in range(200)], 2 * max(x * 0.37 % 2 for x in range(200))),
    ],
)
def test_degenerate_points_need_no_search(points, length):
    result = facetd.solve(facetd.model("tsp", np.array(points, float)), time_limit=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(length))
    assert result.nodes <= 1


def test_far_apart_clusters_get_the_exact_optimum(tmp_path):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        points = rng.integers(0, 30, (11, 2)) + 10**10 * rng.integers(0, 2, (11, 2))
        lines = "".join(f"{i} {x} {y}\n" for i, (x, y) in enumerate(points, 1))
        file = tmp_path / "far.tsp"
        file.write_text(
            f"TYPE: TSP\nDIMENSION: 11\nEDGE_WEIGHT_TYPE: MAN_2D\nNODE_COORD_SECTION\n{lines}"
        )
        result = facetd.solve(file)
        distances = np.abs(points[:, None] - points).sum(axis=2)
        assert (result.status, result.objective) == ("optimal", shortest_tour(distances))


def test_a_gap_limit_that_is_reached_is_not_called_optimal():
    model = facetd.model("tsp", np.random.default_rng(0).random((300, 2)))
    result = facetd.solve(model, gap=0.02)
    assert result.status == "gap_reached"
    assert 0 < result.gap <= 0.02
    assert result.bound < result.objective


@pytest.mark.slow
def test_200000_cities_get_a_tour_and_a_valid_bound_at_the_limit():
    size = 200_000
    result = facetd.solve(
        facetd.model("tsp", np.random.default_rng(0).random((size, 2))), time_limit=3
    )
    expected = 0.7124 * size**0.5  # Beardwood, Halton and Hammersley's constant.
    assert result.status == "time_limit"
    assert sorted(result.solution["tour"]) == list(range(1, size + 1))
    assert 0.8 * expected < result.bound < expected < result.objective < 1.3 * expected
