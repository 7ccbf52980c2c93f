"""Which numbers of a table are costs, profits, weights and limits."""

import pytest

from facetd.api import InputError

BODY = "a,1,9\nb,3,4\n"
"""The least assignment is 5, and the greatest 12."""
PAIRS = "a,p,1\na,q,9\nb,p,3\nb,q,4\n"
ITEMS = "a,4,2\nb,5,3\nc,7,4\n"
"""With a capacity of 5, the best load is worth 9."""


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("profit,cut,load\n" + BODY, {}),
        ("Revenue by job\n,P,Q\n" + BODY, {}),
        ("who,gain 1,gain 2\n" + BODY, {}),
        ("worker,job,score\n" + PAIRS, {}),
        ("one,other,n\n" + PAIRS, {"worker": "one", "job": "other", "profit": "n"}),
    ],
)
@pytest.mark.parametrize("strategy", [None, "assignment", "assignment-max"])
def test_profits_are_maximised(solve, text, columns, strategy):
    result = solve(text, strategy, **columns)
    assert (result.sense, result.objective) == ("max", 12)
    assert solve(text, "assignment", "problem.maximise=false", **columns).objective == 5


def test_amounts_that_may_be_either_are_asked_about(solve):
    with pytest.raises(InputError, match="assignment or assignment-max"):
        solve("worker,job,preference\n" + PAIRS)
    result = solve("Cost of lost profit\n,P,Q\n" + BODY, "assignment")
    assert (result.objective, "may be profits" in result.warnings[0]) == (5, True)


def test_minus_one_forbids_a_pair_only_where_it_stands_apart(solve):
    assert solve(",P,Q\na,-1,9\nb,3,4\n", "assignment").objective == 12
    assert solve(",P,Q\na,-1,9\nb,0,4\n", "assignment").objective == 3


def test_rows_that_pad_a_matrix_are_no_totals(solve):
    rows = "".join(
        f"{name},{costs}\n" for name, costs in zip("abc", ["1,2,3,4,5"] * 3, strict=True)
    )
    padding = "".join(f"spare {k}" + ",999999" * 5 + "\n" for k in (1, 2))
    result = solve(",P,Q,R,S,T\n" + rows + padding)
    assert (result.objective, result.warnings) == (2 * 999999 + 6, [])


def test_other_forms_of_costs(solve):
    assert solve("2\n1 1 1\n1 2 9\n2 1 3\n2 2 4\n", "assignment").objective == 5
    assert solve("0,1,2\n5,3,9\n4,7,1\n8,8,2\n", "assignment").objective == 9
    assert solve("2 3\n5 3 9\n4 7 1\n", "assignment").objective == 4
    result = solve("p,q,who\n1,9,7\n3,4,8\n", "assignment", label="who")
    assert result.solution["pairs"] == [[7, "p"], [8, "q"]]
    with pytest.raises(InputError, match="count on a line of its own"):
        solve("2 1 9 3 4\n", "assignment")


def test_sets_with_profits_are_packed(solve):
    result = solve("column,profit,rows\nA,5,x,y\nB,4,z\nC,3,y,z\n")
    assert (result.problem, result.objective) == ("set-packing", 9)


@pytest.mark.parametrize(
    ("text", "overrides", "columns"),
    [
        ("Capacity: 5\nname,val,wt\n" + ITEMS, [], {}),
        ("thing,price,mass\n" + ITEMS + "max mass,5\n", [], {}),
        ("project,NPV,price\n" + ITEMS + "budget,5\n", [], {}),
        ("name,item_value,Weight (kg),Max Capacity\n" + ITEMS.replace("\n", ",5\n"), [], {}),
        ("name,values,weights\n" + ITEMS, ["problem.capacity=5"], {}),
        ("name,value,weight\n" + ITEMS + "capacity,99\n", ["problem.capacity=5"], {}),
        (ITEMS, ["problem.capacity=5"], {"profit": 2, "weight": 3}),
        (
            "n,s,t,u\n" + ITEMS.replace("\n", ",5\n"),
            [],
            {"profit": "s", "weight": "t", "capacity": "u"},
        ),
        ("3,5\n4,2\n5,3\n7,4\n", [], {}),
        ("3 5\n4 2\n5 3\n7 4\n\nbest found: 9\n", [], {}),
        ("3 99\n4 2\n5 3\n7 4\n", ["problem.capacity=5"], {}),
    ],
)
def test_items(solve, text, overrides, columns):
    result = solve(text, None, *overrides, **columns)
    assert (result.problem, result.objective) == ("knapsack", 9)


@pytest.mark.parametrize("counts", ["5 3", "3\n5"])
def test_other_orders_of_count_and_capacity(solve, counts):
    result = solve(counts + "\n4 2\n5 3\n7 4\n", "knapsack")
    assert (result.objective, "no names" in result.warnings[-1]) == (9, True)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("n,value,weight,hours,limit,max_hours\n" + ITEMS.replace("\n", ",1,5,1\n"), "'max_hours'"),
        ("n,value,weight,volume\n" + ITEMS.replace("\n", ",1\n") + "max weight,5\nmax volume,1\n",
         "'max volume'"),
        ("n,value,weight,litres\n" + ITEMS.replace("\n", ",1\n") + "capacity,5\n", "no limit on"),
    ],
)  # fmt: skip
def test_a_second_limit_gets_a_warning(solve, text, warning):
    result = solve(text)
    assert (result.objective, warning in result.warnings[0]) == (9, True)


def test_items_without_a_header_are_asked_about(solve):
    with pytest.raises(InputError, match=r"no header names a profit.*--column profit"):
        solve(ITEMS, "knapsack", "problem.capacity=5")
    with pytest.raises(InputError, match="could be knapsack"):
        solve(ITEMS, None, "problem.capacity=5")
