"""Words, columns and rows that resemble what a reader looks for, and are something else."""

import pandas as pd
import pytest

import facetd
from facetd.api import InputError

BODY = "\nAnn,1,9\nBob,8,2\n"
JOBS = "Worker,{},Job 1,Job 2,Job 3\nAnn,7,1,9,9\nBob,4,8,2,9\n"
ITEMS = "\ntent,60,10\nstove,100,20\n"
ROADS = "a,b,{0},3\nb,c,{0},4\na,c,{0},5\n"
GRID = "".join(f"{k},{k // 3},{k % 3 + 11},{k * 5 % 7}\n" for k in range(9))


@pytest.mark.parametrize(
    ("text", "strategy", "objective"),
    [
        ("Utility crew,Paint,Weld" + BODY, "assignment", 3),
        ("Risk score,Paint,Weld" + BODY, "assignment", 3),
        ("Time-saving project\n,Paint,Weld" + BODY, "assignment", 3),
        ("Net profit (EUR),Paint,Weld" + BODY, "assignment", 17),
        ("Maximize\n,Paint,Weld" + BODY, "assignment", 17),
        ("Worker,profit north,profit south" + BODY, "assignment", 17),
        (",X,Y,Z\nA,4,7,3\nB,3,9,5\nC,6,2,8\n", "assignment", 8),
        ("Machine,X,Y" + BODY, "assignment", 3),
        ("from,to,travel_date,mileage\n" + ROADS.format(20240101), "tsp", 12),
        ("from,to,km,lat,lon\na,b,3,50.5,8.5\nb,c,4,51.5,9.5\na,c,5,50.5,8.5\n", "tsp", 12),
        ("node1,node2,year\na,b,2020\nb,c,2021\n", "max-cut", 2),
        ("u,v,x,y\n1,2,3,4\n2,3,4,5\n1,3,5,9\n", "max-clique", 3),
        ("item,Value ($/item),Weight (kg/item)" + ITEMS + "capacity,20\n", None, 100),
        ("item,market cap,value,weight\na,900,6,1\nb,900,5,2\ncapacity,2\n", None, 6),
        ("item,value_rank,points,weight\na,1,100,5\nb,2,9,5\ncapacity,5\n", None, 100),
    ],
)
def test_read_as_meant(solve, text, strategy, objective):
    assert solve(text, strategy).objective == objective


@pytest.mark.parametrize(
    ("text", "strategy", "cause"),
    [
        (JOBS.format("Employee ID"), "assignment", "sounds like ids"),
        ("Worker,Paint,Weld" + BODY + "Required,1,1\n", "assignment", "quantities"),
        (",X,Y,Z\nA,4,7,3\nB,3,9,5\nC,6,2,8\n", None, "does not say"),
        ("city,A,B,C,D\nx,12,56,91,33\ny,34,8,45,77\n", None, "does not say"),
        ("task,start,end\npaint,1,2\nweld,2,3\npack,1,3\n", None, "does not say"),
        ("route,cost,stops\nS0,5,1-2-3\nS1,3,3-4\n", "set-covering", "one row to cover"),
        ("item,value,weight" + ITEMS + "item limit,3\n", "knapsack", "missing"),
        ("item,value,weight" + ITEMS + "baseball cap,,5\n", "knapsack", "missing"),
    ],
)
def test_refused(solve, text, strategy, cause):
    with pytest.raises(InputError, match=cause):
        solve(text, strategy)


@pytest.mark.parametrize(
    ("text", "strategy", "cause"),
    [
        ("Sales,Paint,Weld" + BODY, "assignment", "may be profits"),
        (JOBS.format("Shift"), "assignment", "'Shift' was read as a job"),
        ("id,taxi,customer,eta\n" + GRID, "assignment", "pairs of ids"),
        ("worker,job,cost,allowed\na,p,1,0\na,q,2,1\nb,p,3,1\n", None, "'allowed' was passed"),
        ("set,cost,covers\nA,1,North Leeds\nB,1,South York\n", "set-covering", "two rows"),
        ("item,revenue,net_profit,weight\na,100,1,5\nb,10,9,5\ncapacity,5\n", None, "'revenue'"),
        ("0,101,102,103\n101,0,5,7\n102,5,0,9\n103,7,9,0\n", "tsp", "look like ids"),
        ("from,to,weight,km\n" + ROADS.format(1), "tsp", "For 'km'"),
        ("0 1 3\n1 2 0\n2 3 1\n3 0 2\n", "max-cut", "two neighbours"),
        ("name,x,y\na,5,5\nb,9,5\nc,9,8\nd,-9999,-9999\n", None, "position is unknown"),
        ("from,to,connected\na,b,1\nb,c,0\n", "max-clique", "0 or less"),
        ("Region,Q1,Q2,Q3,Q4\nEast,17,15,13,10\nWest,12,12,14,17\n", None, "taken as assignment"),
    ],
)
def test_warned_of(solve, text, strategy, cause):
    assert cause in " ".join(solve(text, strategy).warnings)


def test_the_ids_of_a_frame_are_no_costs():
    frame = pd.DataFrame({"worker_id": [3, 1], "Paint": [5, 8], "Weld": [9, 6]})
    assert facetd.solve(frame, "assignment").objective == 11
