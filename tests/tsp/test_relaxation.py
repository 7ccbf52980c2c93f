import numpy as np

from facetd_plugins.graphs.edges import edge_keys
from facetd_plugins.graphs.metric import coordinate_metric
from facetd_plugins.tsp.model import TspModel
from facetd_plugins.tsp.relaxation import NeighbourCore
from tests.tsp.tours import TourContext


def test_core_has_near_and_fixed_edges_and_the_reserve_the_next():
    metric = coordinate_metric("EUC_2D", [[2**x, 0] for x in range(6)])
    context = TourContext(TspModel(metric, fixed_edges=[[5, 0]]))
    plan = NeighbourCore(neighbours=1, reserve=2).plan(context)
    assert (plan.core == np.sort(edge_keys(range(6), [1, 2, 3, 4, 5, 0]))).all()
    assert (plan.reserve == edge_keys([0, 1, 2, 3], [2, 3, 4, 5])).all()
    assert NeighbourCore(reserve=0).plan(context).reserve is None


def test_only_large_instances_get_an_ascent():
    context = TourContext(TspModel(coordinate_metric("EUC_2D", [[2**x, 0] for x in range(6)])))
    assert NeighbourCore().plan(context).certificate is None
    assert (
        50 < context.model.dual_bound(NeighbourCore(ascent_from=6).plan(context).certificate) <= 62
    )
