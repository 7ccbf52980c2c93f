import numpy as np
import pytest

from facetd.api import InfeasibleError
from facetd.intake import open_source
from facetd_plugins.set_partitioning.kinds import COVERING, PACKING
from facetd_plugins.set_partitioning.model import SideRows
from facetd_plugins.set_partitioning.readers import OrLibraryReader
from facetd_plugins.set_partitioning.reductions import (
    DEFAULT_RULES,
    clique_extension,
    matrix,
    reduce_sets,
)
from tests.set_partitioning.matrices import model_of
from tests.set_partitioning.reductions.small_models import KINDS, random_model, solutions

ALL_RULES = (*DEFAULT_RULES, "sums_of_columns")
THESIS_RULES = (
    "duplicate_columns",
    "singleton_rows",
    "dominated_rows",
    "rows_differing_by_two",
    "clique_extension",
)
# Columns and rows in tables 3.3 and 3.4 of the thesis.
TABLES = """
aa01 7532 607, aa02 3846 360, aa03 6694 537, aa04 6122 342, aa05 6235 521, aa06 5862 488,
kl02 16542 69, nw01 49903 135, nw03 38956 53, nw04 46189 35, nw07 3105 34, nw08 352 21,
nw09 2301 38, nw10 655 21, nw11 6482 34, nw12 451 25, nw13 10903 50, nw14 95172 70, nw15 405 29,
nw20 536 22, nw21 421 25, nw22 521 23, nw24 926 19, nw25 844 20, nw26 468 21, nw27 817 22,
nw28 582 18, nw30 1877 26, nw31 1728 26, nw32 251 18, nw34 718 20, nw35 1191 23, nw36 1244 20,
nw37 639 19, nw39 565 25, nw40 336 19, nw41 177 17, nw42 795 23, nw43 982 17
"""


def size(reduction):
    return reduction.model.column_count, reduction.model.row_count


def check(model, rules, schedule="maximal", ones=(), zeros=(), **options):
    choices, values = solutions(model)
    allowed = choices[:, list(ones)].all(axis=1) & ~choices[:, list(zeros)].any(axis=1)
    choices, values = choices[allowed], values[allowed]
    try:
        reduction = reduce_sets(model, rules, schedule, ones=ones, zeros=zeros, **options)
    except InfeasibleError:
        assert not len(values)
        return
    sign = 1 if model.sense == "min" else -1
    left, left_values = solutions(reduction.model)
    assert left_values.min(initial=np.inf) == values.min(initial=np.inf)
    step = len(left) // 6 + 1
    for choice, value in zip(left[::step], left_values[::step], strict=True):
        lifted = reduction.lift(np.flatnonzero(choice))
        assert sign * model.verify(lifted) == value
        assert set(ones) <= set(lifted) and not set(zeros) & set(lifted)
    for i in np.argsort(values)[:: len(values) // 6 + 1]:
        projected = reduction.project(np.flatnonzero(choices[i]))
        assert sign * reduction.model.verify(projected) <= values[i]


@pytest.mark.parametrize("kinds", KINDS)
@pytest.mark.parametrize("rule", ALL_RULES)
def test_each_rule_keeps_an_optimum(rule, kinds):
    rng = np.random.default_rng(1)
    for _ in range(80):
        check(random_model(rng, kinds), (rule,))


@pytest.mark.parametrize("kinds", KINDS)
def test_any_mix_of_rules_and_fixings_keeps_an_optimum(kinds):
    rng = np.random.default_rng(2)
    for _ in range(300):
        model = random_model(rng, kinds)
        rules = rng.permutation(ALL_RULES)[: rng.integers(10)].tolist()
        ones, zeros = (rng.choice(model.column_count, rng.choice([0, 0, 1, 2])) for _ in range(2))
        effort = rng.choice([None, None, 0.005])
        check(model, rules, rng.choice(["maximal", "fast"]), ones, zeros, effort=effort)


@pytest.mark.parametrize(
    ("rule", "kinds", "rows", "costs", "left"),
    [
        ("duplicate_columns", 0, ["110", "111"], [2, 1, 5], (2, 2)),
        ("sums_of_columns", 0, ["1001", "0101", "0011"], [1, 1, 1, 3], (3, 3)),
        ("sums_of_columns", 0, ["1001", "0101", "0011"], [1, 1, 1, 2], (4, 3)),
        ("clique_extension", 0, ["11000", "10110", "01101"], [1] * 5, (4, 3)),
        ("dominated_rows", 0, ["110", "111"], [1] * 3, (2, 1)),
        ("dominated_rows", COVERING, ["110", "111"], [1] * 3, (3, 1)),
        ("dominated_rows", PACKING, ["110", "111"], [1] * 3, (3, 1)),
        ("singleton_rows", 0, ["1000", "1100", "0111"], [1] * 4, (2, 1)),
        ("rows_differing_by_two", 0, ["110", "101"], [1] * 3, (2, 1)),
        ("dominated_columns", COVERING, ["110", "011"], [2, 2, 1], (2, 2)),
        ("dominated_columns", PACKING, ["110", "011"], [-2, -2, -1], (2, 0)),
        ("cheaply_covered_columns", COVERING, ["1100", "1010", "0011"], [2, 1, 1, 1], (2, 3)),
        ("one_sided_columns", COVERING, ["110", "011"], [0, 1, 1], (2, 1)),
        ("one_sided_columns", PACKING, ["111"], [0, -1, -1], (2, 1)),
    ],
)
def test_each_rule_finds_its_pattern(rule, kinds, rows, costs, left):
    model = model_of([list(map(int, row)) for row in rows], costs, kinds)
    assert size(reduce_sets(model, (rule,))) == left


def crew_like(rng):
    ones = rng.random((14, 150)) < 0.25
    ones[:, :4] = rng.integers(4, size=(14, 1)) == np.arange(4)
    ones[:, 4:][:5] &= rng.random((5, 146)) < 0.2
    return ones[:, ones.any(axis=0)]


def test_the_order_of_reductions_does_not_change_the_size():
    rng, sizes = np.random.default_rng(3), set()
    for _ in range(40):
        ones = crew_like(rng)
        costs = rng.integers(1, 9, ones.shape[1])
        for rules in (THESIS_RULES, (*THESIS_RULES, "sums_of_columns")):
            found = set()
            for _ in range(4):
                order = rng.permutation(len(costs))
                model = model_of(rng.permutation(ones)[:, order], costs[order])
                found.add(size(reduce_sets(model, rng.permutation(rules).tolist(), "maximal")))
            assert len(found) == 1
            sizes |= found
    assert len(sizes) > 10


def test_slices_and_blocks_do_not_change_the_result(monkeypatch):
    rng = np.random.default_rng(4)
    models = [model_of(ones := crew_like(rng), ones.sum(axis=0)) for _ in range(10)]
    cases = [(model, (rule,)) for model in models for rule in ALL_RULES]
    whole = [size(reduce_sets(*case, "maximal")) for case in cases]
    monkeypatch.setattr(matrix, "_SLICE", 20)
    monkeypatch.setattr(clique_extension, "_BLOCK_WORDS", 1)
    assert [size(reduce_sets(*case, "maximal")) for case in cases] == whole


def test_a_stop_leaves_the_model_alone():
    model = model_of([[1, 1]], [1, 2])
    assert reduce_sets(model, should_stop=lambda: True).model is model


def test_the_row_at_fault_is_named_after_others_have_gone():
    model = model_of(
        [[1, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]], [1] * 3, row_labels=["a", "b", "c", "d"]
    )
    with pytest.raises(InfeasibleError, match="no column can cover row d"):
        reduce_sets(model)
    with pytest.raises(InfeasibleError, match="row d would be covered twice"):
        reduce_sets(model_of([[1, 1]], [1, 1], row_labels=["d"]), ones=[0, 1])
    model = model_of([[1, 0, 0], [0, 1, 1]], [1] * 3, row_labels=["a", "b"])
    assert reduce_sets(model, ("singleton_rows",)).model.row_labels == ["b"]


def test_a_solution_that_the_fixings_exclude_has_no_projection():
    reduction = reduce_sets(model_of([[1, 1, 1]], [1, 2, 3]), (), ones=[1])
    assert reduction.project(np.array([0])) is None


def test_rounding_in_a_side_limit_loses_no_solution():
    side = SideRows(np.array([[1000.1], [0.2], [5]]), np.array([1000.3]), np.array([1000.3]))
    reduction = reduce_sets(model_of([[1, 0, 0], [0, 1, 1]], [1, 2, 1], side=side))
    assert reduction.model.verify(reduction.project(np.array([0, 1]))) == 3


@pytest.mark.parametrize("line", TABLES.split(","), ids=lambda line: line.split()[0])
def test_maximal_reduction_matches_the_thesis(shared_instances, line):
    name, columns, rows = line.split()
    (path,) = (shared_instances / "set-partitioning").glob(f"spp{name}.*")
    model = OrLibraryReader().read(open_source(path), "set-partitioning")
    reduction = reduce_sets(model, THESIS_RULES, "maximal")
    assert size(reduction) == (int(columns), int(rows))
