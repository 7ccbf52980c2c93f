"""Root LPs over all the variables that a model lists."""

from facetd.api import Context, Relaxation, RootPlan


class SimplexRelaxation(Relaxation):
    """The dual simplex method."""

    name = "simplex"

    def plan(self, context: Context) -> RootPlan:
        return RootPlan()


class Barrier(Relaxation):
    """An interior-point method, with crossover to a basis."""

    name = "barrier"

    def plan(self, context: Context) -> RootPlan:
        return RootPlan(method="barrier")
