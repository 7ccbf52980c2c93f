"""Graphs in the forms that people have: a triangle a, b, c, and the edge from c to d."""

import pytest

from facetd.api import InputError

PAIRS = "a,b\nb,c\nc,a\nc,d\n"
NUMBERED = "1 2\n2 3\n3 1\n3 4\n"
WEIGHTED = "a,b,2\nb,c,3\nc,a,4\nc,d,5\n"


@pytest.mark.parametrize(
    "text",
    [
        *(f"{header}\n{PAIRS}" for header in ["user1,user2", "srcHost,dstHost", "City A,City B"]),
        "left,right\n" + NUMBERED.replace(" ", ","),
        *(counts + NUMBERED for counts in ["4 4\n", "4\n4\n", "5\n", "4\n"]),
        "%%MatrixMarket matrix coordinate pattern symmetric\n%by hand\n4 4 4\n" + NUMBERED,
        NUMBERED.replace("\n", " {}\n"),
        "0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
        ",a,b,c,d\na,,1,1,\nb,,,1,\nc,,,,1\nd,,,,\n",
        "4\n0 1 2\n1 0 2\n2 0 1 3\n3 2\n",
        "a: b, c\nb: c\nc: d\nd: c\n",
        "a b c\nb c\nc d\nd\n",
    ],
)
@pytest.mark.parametrize(
    ("strategy", "objective"), [("max-clique", 3), ("max-cut", 3), ("max-weight-matching", 2)]
)
def test_graphs_without_weights(solve, text, strategy, objective):
    assert solve(text, strategy).objective == objective


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("one,other,strength\n" + WEIGHTED, {}),
        ("Source,Target,Type,Weight\na,b,U,2\nb,c,U,3\nc,a,U,4\nc,d,U,5\n", {}),
        ("a b {'weight': 2, 'colour': 'red'}\nb c {'weight': 3}\nc a {'weight': np.int64(4)}\n"
         "c d {'weight': 5.0}\n", {}),
        (",a,b,c,d\na,0,2,4,0\nb,2,0,3,0\nc,4,3,0,5\nd,0,0,5,0\n", {}),
        ("n,p,q,m\n9,a,b,2\n9,b,c,3\n9,c,a,4\n9,c,d,5\n", {"from": "p", "to": "q", "weight": 4}),
        ("from,to,cost,m\na,b,1,2\nb,c,1,3\nc,a,1,4\nc,d,1,5\n", {"weight": "m"}),
    ],
)  # fmt: skip
def test_graphs_with_weights(solve, text, columns):
    assert solve(text, "max-cut", **columns).objective == 12


def test_counts_keep_nodes_that_are_on_no_edge(solve):
    assert solve("6 4\n" + NUMBERED, "matching").status == "infeasible"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,1,0,0\n0,0,1,1\n1,0,0,0\n0,1,0,0\n", "no direction"),
        ("a b {'weight': 2}\nb c {'weight': 'heavy'}\n", "line 2.*'heavy'"),
        ("a b {'weight': 2}\nb c {'weight'\n", "line 2.*dictionary"),
        ("graph [\n node [\n id 1\n ]\n]\n", "GML"),
    ],
)
def test_refusals(solve, text, cause):
    with pytest.raises(InputError, match=cause):
        solve(text, "max-cut")


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n2 3\n1 3 4\n",
        "S1: 1 2 3\nS2: 2, 3\nS3: 3 1 4\n",
        '{"S1": [1, 2, 3], "S2": [2, 3], "S3": [1, 3, 4]}',
    ],
)
def test_sets_without_costs(solve, text):
    result = solve(text, "set-covering")
    assert (result.objective, "costs 1" in result.warnings[0]) == (2, True)


def test_a_column_after_a_cell_of_members_is_no_member(solve):
    result = solve(
        'set,cost,has,depot\nA,5,"x, y",n\nB,4,"y, z",n\nC,3,"w, z",s\n', "set-partitioning"
    )
    assert (result.objective, result.reading["passed_over"]) == (8, ["depot"])


@pytest.mark.parametrize("text", ["4 3\n5 0 1 3\n2 2 3\n9 1 2\n", "3 4\n5 1 2 4\n2 3 4\n9 2 3\n"])
def test_sets_below_their_counts(solve, text):
    assert solve(text, "set-covering").objective == 7
    assert solve(text.replace("4", "5", 1), "set-covering").status == "infeasible"


@pytest.mark.parametrize("strategy", [None, "max-cut"])
@pytest.mark.parametrize("weights", ["NaN,3,4", ",3,4", "about 2,3,4", "2 km,3 km,4 km", ",,"])
def test_faulty_weights_leave_no_graph_unweighted(solve, weights, strategy):
    with pytest.raises(InputError):
        solve("from,to,km\na,b,{}\nb,c,{}\nc,a,{}\n".format(*weights.split(",")), strategy)


def test_a_list_without_any_distance_is_refused(solve):
    with pytest.raises(InputError, match="no column holds distances"):
        solve("from,to,km\na,b,\nb,c,\nc,a,\n", "tsp")


def test_the_counts_of_a_long_list_of_edges_are_not_an_edge(solve):
    edges = "".join(f"{node} {node + 1}\n" for node in range(1, 1500))
    assert solve(f"1501 1499\n{edges}\n", "max-cut").objective == 1499
    assert solve(f"1501 1600\n{edges}", "max-weight-matching").objective == 751
