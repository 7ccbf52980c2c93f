"""A drop-in plugin with every hook. `USED` names those whose components have been called."""

import numpy as np

from facetd import api
from facetd_plugins.knapsack.problem import Knapsack

USED = set()


class Fixed(api.Problem):
    name = "spy"

    def build(self):
        USED.add("facetd_problems")
        return Knapsack().build([4, 6, 9], [3, 4, 5], 6)


class Reader(api.Reader):
    name = "spy"
    problems = ("knapsack",)

    def recognises(self, source):
        return source.head.startswith("spy")

    def read(self, source, problem):
        USED.add("facetd_readers")
        return Knapsack().build([4, 6, 9], [3, 4, 5], 6)


class Reducer(api.Reducer):
    name = "spy"

    def tighten(self, domain, context):
        USED.add("facetd_reducers")


class Heuristic(api.Heuristic):
    name = "spy"

    def start(self, context):
        USED.add("facetd_heuristics")


class Relaxation(api.Relaxation):
    name = "spy"

    def plan(self, context):
        USED.add("facetd_relaxations")
        return api.RootPlan()


class Pair(api.Cut):
    family = "pair"

    def coefficients(self, model, keys):
        return np.isin(keys, self.data)


class PairCheck(api.CutCheck):
    family = "pair"

    def validate(self, data, rhs):
        USED.add("facetd_proof_checks")
        if rhs < 1 or self.instance.columns(data).values.sum() <= self.instance.row_bounds()[1][0]:
            raise api.ProofError("both items fit")

    def matrix(self, witnesses, keys):
        return api.Sparse.from_dense(np.array([np.isin(keys, data) for data in witnesses]))


class Separator(api.Separator):
    name = "spy"

    def separate(self, point, context):
        USED.add("facetd_separators")
        return [Pair([1, 2], 1)] if point.values_of(np.array([1, 2])).sum() > 1.01 else []


class Brancher(api.Brancher):
    name = "spy"

    def propose(self, point, context, count):
        USED.add("facetd_branchers")
        return []


class Selector(api.NodeSelector):
    name = "spy"

    def priority(self, node):
        USED.add("facetd_node_selectors")
        return (node.number,)


def giving(component):
    return api.hookimpl(lambda: [component])


facetd_problems = giving(Fixed)
facetd_readers = giving(Reader)
facetd_reducers = giving(Reducer)
facetd_heuristics = giving(Heuristic)
facetd_relaxations = giving(Relaxation)
facetd_separators = giving(Separator)
facetd_branchers = giving(Brancher)
facetd_node_selectors = giving(Selector)
facetd_proof_checks = giving(PairCheck)


@api.hookimpl
def facetd_on_event(event):
    USED.add("facetd_on_event")
