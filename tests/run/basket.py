"""A drop-in plugin with a whole problem: the most valuable items within a weight."""

import numpy as np

from facetd import api


class BasketModel(api.Model):
    problem = "basket"
    sense = "max"
    granularity = 1.0

    def __init__(self, values, weights, capacity):
        if capacity < 0:
            raise api.InfeasibleError("the capacity is negative")
        self.values = np.array(values, float)
        self.weights = np.array(weights, float)
        self.capacity = float(capacity)

    def keys(self):
        return np.arange(len(self.values))

    def variables(self, keys):
        return api.Variables.binary(self.values[keys])

    def row_bounds(self):
        return np.array([-np.inf]), np.array([self.capacity])

    def columns(self, keys):
        return api.Sparse.from_dense(self.weights[keys, None])

    def decode(self, keys, values):
        return keys[values > 0.5]

    def encode(self, solution):
        return solution, np.ones(len(solution))

    def verify(self, solution):
        if self.weights[solution].sum() > self.capacity:
            raise api.InvalidSolutionError("too heavy")
        return float(self.values[solution].sum())

    def describe(self, solution):
        return {"items": solution + 1}

    def interpret(self, description):
        return np.array(description["items"], np.int64) - 1

    def files(self, solution):
        return {"items.txt": " ".join(map(str, solution + 1))}


class Basket(api.Problem):
    name = "basket"

    def build(self, values, weights, capacity):
        return BasketModel(values, weights, capacity)

    def samples(self):
        return [BasketModel([3, 2], [2, 2], 3)]


class Hamper(Basket):
    name = "hamper"


class BasketReader(api.Reader):
    name = "basket"
    problems = ("basket", "hamper")
    spare: int = 0
    """Capacity to leave unused."""

    def recognises(self, source):
        return source.text.startswith(("BASKET", "EITHER"))

    def suggests(self, source):
        return ("basket",) if source.text.startswith("BASKET") else self.problems

    def read(self, source, problem):
        numbers = np.array(source.text.split("/")[1:], float)
        if len(numbers) % 2 == 0:
            raise api.InputError("an item has no weight", line=2)
        model = BasketModel(numbers[1::2], numbers[2::2], numbers[0] - self.spare)
        model.problem = problem
        return model


class Nothing(api.Heuristic):
    """The empty basket."""

    name = "nothing"
    problems = ("basket",)
    tries: int = 1
    """How often to look at it."""

    def start(self, context):
        print("chatter")
        return np.empty(0, np.int64)


class Idle(api.Separator):
    name = "idle"

    def separate(self, point, context):
        return ()


class Faulty(Idle):
    name = "faulty"

    def separate(self, point, context):
        return 1 / 0


class Oldest(api.NodeSelector):
    name = "oldest"

    def priority(self, node):
        return (0.0,)


class Committee(api.Brancher):
    name = "committee"
    members: tuple[api.Brancher, ...] = ()

    def propose(self, point, context, count):
        return []


@api.hookimpl
def facetd_problems():
    return [Basket, Hamper]


@api.hookimpl
def facetd_readers():
    return [BasketReader]


@api.hookimpl
def facetd_heuristics():
    return [Nothing]


@api.hookimpl
def facetd_separators():
    return [Idle, Faulty]


@api.hookimpl
def facetd_node_selectors():
    return [Oldest]


@api.hookimpl
def facetd_branchers():
    return [Committee]
