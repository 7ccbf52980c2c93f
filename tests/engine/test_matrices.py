import numpy as np

from facetd.api import Sparse
from facetd.engine.cuts.selection import select_cuts
from facetd.engine.lp import matrices
from facetd.engine.lp.sparsify import sparsest_multiples


def test_operations_agree_with_numpy():
    rng = np.random.default_rng(0)
    a, b, c = (rng.integers(-1, 2, shape).astype(float) for shape in [(5, 7), (5, 4), (4, 7)])
    sa, sb, sc = map(Sparse.from_dense, (a, b, c))
    assert (Sparse.to_dense(sa.transposed(7), 5) == a.T).all()
    assert (Sparse.to_dense(matrices.take_lines(sa, np.array([4, 0, 4])), 7) == a[[4, 0, 4]]).all()
    assert (Sparse.to_dense(matrices.join_lines(sa, sb, 7), 11) == np.hstack([a, b])).all()
    assert (
        Sparse.to_dense(matrices.renumber(sb, np.array([1, -1, -1, 0], np.int32)), 2)
        == b[:, [3, 0]]
    ).all()
    assert (matrices.line_products(sa, np.arange(7.0)) == a @ np.arange(7)).all()
    total = matrices.add_product(sa, sb, sc, 7)
    assert (Sparse.to_dense(total, 7) == a + b @ c).all()
    assert total.values.all()


def test_the_cut_round_an_edge_becomes_that_edge():
    tails, heads = np.triu_indices(8, 1)
    degrees = ((tails == np.arange(8)[:, None]) | (heads == np.arange(8)[:, None])).astype(float)
    cut = Sparse.from_dense(-1.0 * ((tails < 2) != (heads < 2))[None, :])
    rows = Sparse.from_dense(degrees)
    multiples = sparsest_multiples(cut, rows, Sparse.from_dense(degrees.T), np.ones(8, bool))
    sparse = matrices.add_product(cut, multiples, rows, 28)
    assert (sparse.indices.tolist(), sparse.values.tolist()) == ([0], [2.0])


def test_selection_prefers_depth_and_skips_parallel_cuts():
    rows = Sparse.from_dense(np.array([[1.0, 1, 0], [10, 10, 0], [0, 0, 1], [1, 0, 1]]))
    violations = np.array([0.5, 4.0, 0.1, 0.3])
    assert select_cuts(rows, violations, 3, 9, 0.9).tolist() == [0, 3, 2]
    assert select_cuts(rows, violations, 3, 2, 1.0).tolist() == [0, 1]
