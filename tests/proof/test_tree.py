"""Mutations of sound certificates, and splits that lose solutions."""

import itertools
import math

import numpy as np
import pytest

from facetd.api import InputError, LinearCut, ProofError
from facetd.engine.pipeline import Pipeline
from facetd.proof.certificate import (
    Certificate,
    CertificateHeader,
    OnHyperplane,
    OnVariable,
    OnZeros,
    Step,
    TreeNode,
)
from facetd.proof.checks import Judge
from facetd.proof.tree import TreeCheck
from tests.engine.test_search import Rounding
from tests.engine.toy import Toy, hard_knapsack, random_toy
from tests.proof.toy import CHECKS, checked, proved

LEAF = TreeNode(steps=[], split=None)


@pytest.fixture
def run():
    toy = hard_knapsack(10)
    outcome = proved(toy, Pipeline(separators=((Rounding(),),)))
    assert checked(toy, outcome).bound == toy.verify(toy.best_solution())
    return toy, outcome


@pytest.mark.slow
def test_any_dropped_leaf_is_missed(run):
    header = run[1].proof.header
    nodes = header.nodes
    leaves = [place for place, node in enumerate(nodes) if node.split is None]
    assert len(leaves) > 3
    for place in leaves:
        header.nodes = nodes[:place] + nodes[place + 1 :]
        with pytest.raises(ProofError):
            checked(*run)


def test_a_pruned_subtree_is_missed(run):
    header = run[1].proof.header
    header.nodes = [TreeNode(steps=header.nodes[0].steps, split=None)]
    with pytest.raises(ProofError, match="node 0: this leaf may hold"):
        checked(*run)


def test_an_invalid_cut_is_refused(run):
    cuts = run[1].proof.header.cuts
    cuts[0] = (*cuts[0][:2], cuts[0][2] - 5)
    with pytest.raises(ProofError, match=r"cut 0 \(linear\) is not valid"):
        checked(*run)


@pytest.mark.parametrize("factor", [0.5, 0, -1, math.nan])
def test_weakened_duals_are_refused(run, factor):
    proof = run[1].proof
    proof.arrays = [a * factor if a.dtype.kind == "f" else a for a in proof.arrays]
    with pytest.raises(ProofError):
        checked(*run)


def test_a_changed_instance_is_refused_without_any_hash(run):
    toy, outcome = run
    toy.costs[np.flatnonzero(outcome.solution == 0)[0]] += 1000
    with pytest.raises(ProofError, match="this leaf may hold"):
        checked(toy, outcome)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"objective": 1, "bound": 1}, "the solution's value is"),
        ({"solution": {"values": [1] * 10}}, "not feasible"),
        ({"solution": {}}, "not feasible"),
        ({"solution": None}, "only one of"),
        ({"solution": None, "objective": None}, "has no solution"),
        ({"solution": None, "objective": None, "status": "infeasible"}, "not proven"),
        ({"status": "time_limit", "bound": 1}, "the result's bound is 1"),
        ({"status": "gap_reached", "bound": 10**6}, "the result's gap"),
        ({"bound": 1}, "its bound is not its objective"),
        ({"sense": "min"}, "sense"),
    ],
)
def test_wrong_claims_are_refused(run, changes, message):
    with pytest.raises(ProofError, match=message):
        checked(*run, **changes)


@pytest.mark.parametrize("scale", [1, 0.1, 1e-12])
def test_the_second_best_solution_is_never_optimal(scale):
    toy = hard_knapsack(10)
    toy.costs, toy.granularity = toy.costs * scale, float(scale == 1)
    outcome = proved(toy, Pipeline())
    worse = [s for s in toy.solutions() if toy.verify(s) < outcome.objective - scale / 2]
    outcome.solution = max(worse, key=toy.verify)
    outcome.objective = outcome.bound = toy.verify(outcome.solution)
    with pytest.raises(ProofError, match="is called optimal"):
        checked(toy, outcome, tolerance=1.0)
    outcome.proof.header.bound = -outcome.objective
    with pytest.raises(ProofError, match="this leaf may hold"):
        checked(toy, outcome)


@pytest.mark.slow
def test_no_mutation_proves_more_than_the_optimum():
    for seed in range(25):
        rng = np.random.default_rng(seed)
        toy = random_toy(rng)
        outcome = proved(toy, Pipeline(separators=((Rounding(),),)))
        if outcome.solution is None:
            continue
        proof, judge = outcome.proof, Judge(CHECKS, toy)
        proof.header.bound += 1
        for _ in range(6):
            with pytest.raises(ProofError):
                TreeCheck(judge, proof).proven_bound()
            proof.arrays = [
                a * rng.uniform(0.9, 1.1, len(a)) if a.dtype.kind == "f" else a
                for a in proof.arrays
            ]


def proven(toy, nodes, arrays=(), cuts=(), bound=1.0):
    header = CertificateHeader(
        instance_sha256=None, reading={}, bound=bound, duals=None, cuts=cuts, nodes=nodes
    )
    return TreeCheck(Judge(CHECKS, toy), Certificate(header, arrays)).proven_bound()


def test_a_split_that_loses_solutions_is_refused():
    toy, form = Toy([0, 0, 0], [[1, 1, 0]], [0], [1]), LinearCut([0, 1, 2], 1, 2)
    node = TreeNode(steps=[], split=OnHyperplane(cut=0, at_most=0, at_least=2))
    with pytest.raises(ProofError, match="between the two sides"):
        proven(toy, [node, LEAF, LEAF], [form.data], [("linear", 0, 2)])
    node = TreeNode(steps=[], split=OnZeros(first=0, second=1))
    with pytest.raises(ProofError, match="nonzero on both sets"):
        proven(toy, [node, LEAF, LEAF], [np.array([0]), np.array([2])])


def test_sets_conflict_only_if_no_solution_has_both():
    rng, conflicts = np.random.default_rng(0), 0
    for _ in range(30):
        matrix = rng.choice([0, 1, 1, 1, 1, 2, 0.5, -1], (3, 4))
        toy = Toy(np.zeros(4), matrix, np.full(3, -np.inf), rng.choice([1, 1.5, 2], 3), most=2)
        judge, solutions = Judge(CHECKS, toy), toy.solutions()
        for pair in itertools.product(itertools.combinations(range(4), 2), repeat=2):
            if judge.conflict(*map(np.array, pair)):
                conflicts += 1
                first, second = (solutions[:, keys].any(axis=1) for keys in pair)
                assert not (first & second).any()
    assert conflicts > 10


@pytest.mark.parametrize(
    "nodes",
    [
        [TreeNode(steps=[Step(ray=False, rows=9, cuts=1, weights=0)], split=None)],
        [TreeNode(steps=[Step(ray=False, rows=0, cuts=0, weights=0)], split=None)],
        [TreeNode(steps=[Step(ray=False, rows=0, cuts=1, weights=0)], split=None)],
        [TreeNode(steps=[], split=OnHyperplane(cut=0, at_most=0, at_least=1))],
    ],
)
def test_dangling_references_are_malformed(nodes):
    with pytest.raises(InputError, match="malformed"):
        proven(Toy([1], [[1]], [1], [1]), nodes, [np.ones(1), np.array([-1])])


def test_a_key_that_is_no_variable_closes_only_one_side():
    node = TreeNode(steps=[], split=OnVariable(key=99, at_most=0))
    with pytest.raises(ProofError, match="node 1: this leaf"):
        proven(Toy([1], [[1]], [0], [1]), [node, LEAF, LEAF])
