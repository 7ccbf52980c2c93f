"""Random instances in each layout, with their optima by brute force."""

import itertools
import math
from functools import partial

import numpy as np

NAMES = ["Ayr", "Bath", "Zoë", "Old Town"]
NODES = range(4)
PAIRS = list(itertools.combinations(NODES, 2))
ORDERS = list(itertools.permutations(NODES))
SETS = [[0], [1], [2], [0, 1], [1, 2], [0, 1, 2]]
ROWS = ["north", "east", "west"]


def amounts(rng, *shape):
    """Quarters add up exactly."""
    return (rng.integers(1, 8000, shape) / 4).tolist()


def subsets(items):
    return [list(itertools.compress(items, keep)) for keep in np.ndindex((2,) * len(items))]


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def tour(matrix):
    return min(sum(matrix[a][b] for a, b in itertools.pairwise((*o, o[0]))) for o in ORDERS)


def ordering(matrix):
    return max(sum(matrix[a][b] for a, b in itertools.combinations(o, 2)) for o in ORDERS)


def assignment(matrix):
    return min(sum(matrix[a][b] for a, b in enumerate(order)) for order in ORDERS)


def matching(matrix, best=min):
    return best(matrix[a][b] + matrix[c][d] for a, b, c, d in ORDERS)


def cut(matrix):
    return max(sum(matrix[a][b] for a in s for b in NODES if b not in s) for s in subsets(NODES))


OPTIMA = {
    "tsp": tour,
    "atsp": tour,
    "linear-ordering": ordering,
    "assignment": assignment,
    "matching": matching,
    "max-weight-matching": partial(matching, best=max),
    "max-cut": cut,
}


def weights(rng, problem):
    matrix = np.array(amounts(rng, 4, 4))
    if problem not in ("atsp", "linear-ordering", "assignment"):
        matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
    return matrix.tolist(), OPTIMA[problem](matrix)


def shuffled(rng, table):
    order = rng.permutation(len(table[0]))
    return [[row[at] for at in order] for row in table]


def point_table(rng, problem):
    points = amounts(rng, 4, 2)
    table = [["name", "x", "y"], *([NAMES[k], *points[k]] for k in NODES)]
    matrix = [[math.dist(a, b) for a in points] for b in points]
    return shuffled(rng, table), OPTIMA[problem](matrix)


def square_table(rng, problem):
    matrix, best = weights(rng, problem)
    return shuffled(rng, [["place", *NAMES], *([NAMES[k], *matrix[k]] for k in NODES)]), best


def cost_table(rng, problem):
    matrix, best = weights(rng, problem)
    return [["van", *ROWS, "south"], *([NAMES[k], *matrix[k]] for k in NODES)], best


def cost_list(rng, problem):
    matrix, best = weights(rng, problem)
    body = ([NAMES[a], f"job {b}", matrix[a][b]] for a in NODES for b in NODES)
    return [["worker", "job", "cost"], *body], best


def edge_table(rng, problem):
    matrix, best = weights(rng, problem)
    body = ([NAMES[a], NAMES[b], matrix[a][b]] for a, b in PAIRS)
    return shuffled(rng, [["from", "to", "weight"], *body]), best


def tsplib(rng, problem):
    matrix, best = weights(rng, problem)
    head = f"TYPE : {'ATSP' if problem == 'atsp' else 'TSP'}\nDIMENSION : 4\n"
    head += "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{lines(matrix)}EOF\n", best


def size_and_matrix(rng, problem):
    matrix, best = weights(rng, problem)
    return lines([[4], *matrix]), best


def dimacs_assignment(rng, problem):
    matrix, best = weights(rng, problem)
    arcs = (["a", a + 1, b + 5, matrix[a][b]] for a in NODES for b in NODES)
    return lines([["p asn 8 16"], *(["n", k + 1] for k in NODES), *arcs]), best


def dimacs(rng, problem):
    matrix, best = weights(rng, problem)
    return lines([["p edge 4 6"], *(["e", a + 1, b + 1, matrix[a][b]] for a, b in PAIRS)]), best


def rudy(rng, problem):
    matrix, best = weights(rng, problem)
    return lines([[4, 6], *([a + 1, b + 1, matrix[a][b]] for a, b in PAIRS)]), best


def graph(rng):
    edges = [PAIRS[at] for at in rng.permutation(6)[: rng.integers(3, 7)]]
    cliques = (s for s in subsets(NODES) if set(itertools.combinations(s, 2)) <= set(edges))
    return edges, max(map(len, cliques))


def clique_dimacs(rng, problem):
    edges, best = graph(rng)
    return lines([["p edge 4", len(edges)], *(["e", a + 1, b + 1] for a, b in edges)]), best


def clique_table(rng, problem):
    edges, best = graph(rng)
    return [["from", "to"], *([NAMES[a], NAMES[b]] for a, b in edges)], best


def set_costs(rng, problem):
    costs, totals = amounts(rng, len(SETS)), []
    least, most = {"set-partitioning": (1, 1), "set-covering": (1, 9), "set-packing": (0, 1)}[
        problem
    ]
    for chosen in subsets(range(len(SETS))):
        if all(least <= sum(row in SETS[k] for k in chosen) <= most for row in range(3)):
            totals.append(sum(costs[k] for k in chosen))
    return list(zip(costs, SETS, strict=True)), max(totals) if least == 0 else min(totals)


def set_list(rng, problem):
    sets, best = set_costs(rng, problem)
    body = ([f"P{k}", cost, *(ROWS[r] for r in rows)] for k, (cost, rows) in enumerate(sets))
    return [["column", "cost", "rows"], *body], best


def set_matrix(rng, problem):
    sets, best = set_costs(rng, problem)
    body = ([f"P{k}", c, *(int(r in rows) for r in range(3))] for k, (c, rows) in enumerate(sets))
    return shuffled(rng, [["column", "cost", "a", "b", "c"], *body]), best


def orlib(rng, problem):
    sets, best = set_costs(rng, problem)
    return lines([[3, 6], *([c, len(rows), *(r + 1 for r in rows)] for c, rows in sets)]), best


def items(rng):
    pairs, capacity = amounts(rng, 4, 2), 2000.5
    loads = (load for load in subsets(pairs) if sum(weight for _, weight in load) <= capacity)
    return pairs, capacity, max(sum(profit for profit, _ in load) for load in loads)


def knapsack_pairs(rng, problem):
    pairs, capacity, best = items(rng)
    return lines([[4, capacity], *pairs]), best


def item_table(rng, problem):
    pairs, capacity, best = items(rng)
    body = ([NAMES[k], *pairs[k]] for k in NODES)
    return shuffled(rng, [["item", "value", "weight"], *body, ["capacity", "", capacity]]), best


def lp(rng, problem):
    pairs, capacity, best = items(rng)
    gain, load = (" + ".join(f"{pairs[k][side]} x{k}" for k in NODES) for side in (0, 1))
    return f"Maximize\n {gain}\nst\n room: {load} <= {capacity}\nBinary\n x0 x1 x2 x3\nEnd\n", best


def mps(rng, problem):
    pairs, capacity, best = items(rng)
    columns = lines(["", f"x{k}", "cost", -pairs[k][0], "room", pairs[k][1]] for k in NODES)
    bounds = lines([" BV b", f"x{k}"] for k in NODES)
    head = "NAME k\nROWS\n N cost\n L room\nCOLUMNS\n"
    return f"{head}{columns}RHS\n r room {capacity}\nBOUNDS\n{bounds}ENDATA\n", -best


MATCHINGS = ["matching", "max-weight-matching"]
SET_PROBLEMS = ["set-partitioning", "set-covering", "set-packing"]
LAYOUTS = {
    point_table: ["tsp", *MATCHINGS],
    square_table: ["tsp", "atsp", "linear-ordering", "assignment", "matching"],
    cost_table: ["assignment"],
    cost_list: ["assignment"],
    edge_table: ["max-cut", *MATCHINGS],
    tsplib: ["tsp", "atsp", "matching"],
    size_and_matrix: ["assignment", "linear-ordering"],
    dimacs_assignment: ["assignment"],
    dimacs: ["max-cut", "matching"],
    rudy: ["max-cut"],
    clique_dimacs: ["max-clique"],
    clique_table: ["max-clique"],
    set_list: SET_PROBLEMS,
    set_matrix: SET_PROBLEMS,
    orlib: SET_PROBLEMS,
    knapsack_pairs: ["knapsack"],
    item_table: ["knapsack"],
    lp: ["mip"],
    mps: ["mip"],
}
