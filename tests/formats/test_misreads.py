"""What spreadsheets, pandas and R add to a table is read as meant, refused or warned of."""

import io

import openpyxl
import pytest

from facetd.api import InputError

COSTS = "van,p,q,r\na,9,11,8\nb,8,12,7\n"
POINTS = "name,x,y\na,0,0\nb,3,0\nc,3,4\n"
EDGES = "from,to,weight\na,b,1\nb,c,2\n"
ITEMS = "item,value,weight\ntent,9,2\nbag,8,1\n"
SQUARE = ",a,b,c,{0}\na,0,3,5,8\nb,3,0,4,7\nc,5,4,0,9\n{0},8,7,9,24\n"
SETS = ",A,B,C\n" + "".join(f"r{row},{row % 2},{1 - row % 2},1\n" for row in range(150))
SNAP = "# Directed graph (each pair once): a.txt\n# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n"
PAIRS = "3\t1\n1\t2\n2\t3\n2\t4\n"


def short(value):
    return value[:30] if isinstance(value, str) else None


@pytest.mark.parametrize(
    ("text", "strategy", "objective"),
    [
        ("p,q,r,van\n9,11,8,a\n8,12,7,b\n", None, 16),
        ("van,p,q,r,note\na,9,11,8,\nb,8,12,7,new\n", None, 16),
        ("van,p,q,r,depot\n1,9,11,8,north\n2,8,12,7,south\n", None, 16),
        (",van,p,q,r\n0,a,9,11,8\n1,b,8,12,7\n", None, 16),
        ("id,p,q,r\n3,9,11,8\n5,8,12,7\n", None, 16),
        ("worker,10,20,30\na,9,11,8\nb,8,12,7\n", "assignment", 16),
        (",day,day,night\n" + COSTS, None, 16),
        ("worker,driver,cook,cleaner\na,9,11,8\nb,8,12,7\n", None, 16),
        ("van,p,q,r\na,€9,€11,€8\nb,€8,€12,-€7\n", None, 2),
        ("van;p;q;r\na;9,50 €;1.100,00 €;8,00 €\nb;8,00 €;12,00 €;7,25 €\n", None, 16),
        ("van,p,q,r\nMax,9,11,8\nAll,8,12,7\nc,1,2,3\n", None, 18),
        (",worker,job,minutes\n0,1,1,3\n1,1,2,4\n2,2,1,1\n3,2,2,9\n", None, 5),
        ("worker,job,cost\n1,1,1\n2,1.0,3\n2,2,9\n", None, 10),
        (",10,20,30\n10,0,3,5\n20,3,0,4\n30,5,4,0\n", "atsp", 12),
        ("from,to\n1,2.0\n2,3.0\n3,1.0\n", None, 3),
        (",from,to,km\n0,a,b,5\n1,b,c,2\n", "max-cut", 7),
        ("from to weight\n1 a b 5\n2 b c 1\n", "max-cut", 6),
        ("id,to,a,b\n1,a,9,8\n2,b,7,9\n", "assignment", 15),
        (SNAP + PAIRS, "max-clique", 3),
        (SNAP + PAIRS, "matching", 2),
        ((SNAP + PAIRS).replace("\t", " "), "max-cut", 3),
        (("# A graph of friends\n" + PAIRS).replace("\t", " "), "max-cut", 3),
        (("% sym unweighted\n% 4 4 4\n" + PAIRS).replace("\t", " "), "max-clique", 3),
        ("item;value;weight\ntent;9;2000,5\nbag;8;1000,5\ncapacity;3.500\n", None, 17),
        (SETS.replace(",0", ",0E+00").replace(",1", ",1E+00") + "cost,5,4,12\n", None, 9),
        (SETS.replace("\n", ",note\n") + "cost,5,4,12,\n", None, 9),
        (",column,cost,rows\n0,A,5,\"['x', 'y']\"\n1,B,4,\"['y', 'x']\"\n", None, 4),
        ("column,cost,rows\nA,5,\"('x', 'y')\"\nB,4,\"('y', 'x')\"\nC,1,\"('z',)\"\n", None, 5),
        ("column,cost,row1,row2\nA,5,1,2.0\nB,4,2,\nC,2,1,\n", None, 5),
        ("column,cost,row1,row2\nA,5,x,y\nB,4,z,-\nC,1,w,-\n", "set-partitioning", 10),
    ],
    ids=short,
)
def test_read_as_meant(solve, text, strategy, objective):
    result = solve(text, strategy)
    assert (result.status, result.objective) == ("optimal", objective)


@pytest.mark.parametrize(
    ("text", "strategy", "cause"),
    [
        (COSTS + "All,17,23,15\n", None, "line 4.*summary"),
        (COSTS + ",17,23,15\n", None, "line 4.*summary"),
        (COSTS + "Min,8,11,7\n", None, "line 4.*summary"),
        (COSTS + "Total (EUR),17,23,15\nSource: depot,,,\n", "assignment", "line 4.*summary"),
        (COSTS + "North total,17,23,15\nc,1,2,3\n", "assignment", "line 4.*summary"),
        ("van,Total,p,q\na,20,9,11\nb,20,8,12\n", None, "line 1.*summary"),
        (COSTS + "demand,1,1,1\n", "assignment", "line 4.*quantities"),
        (COSTS + "\nvan,1,2,3\nc,1,1,1\n", "assignment", "line 5.*second table"),
        (",Mon,Tue,Wed\nvan,1,2,3\na,9,11,8\n", None, "line 2.*header"),
        ("van,p,q,r\na,€9,$11,€8\nb,€8,€12,€7\n", None, "line 2.*currency"),
        ("van,p,q,r\na,9%,11%,8%\nb,8%,12%,7%\n", None, "line 2.*'9%'"),
        ("van,p,q,r\na,NA,11,8\nb,8,NA,7\n", None, "line 2.*'NA'"),
        ("worker,job,cost\na,p,1\nb,q,3\nAll,All,4\n", None, "line 4.*summary"),
        ("nurse,ward,hours\n1,1,3\n1,2,4\n2,1,1\n2,2,9\n", "assignment", "cost_list or"),
        ("name,x1,x2\na,0,0\nb,3,4\nc,3,0\nd,0,4\n", None, "which problem"),
        (",V1,V2,V3\n1,0,3,5\n2,3,0,4\n3,5,4,0\n", None, "which problem"),
        (SETS.replace("\n", ",2,3\n") + "cost,5,4,12,1,1\n", "assignment", "not assign|no known"),
        (SETS + "Hinta,5,4,12\n", None, "which problem"),
        (SETS + "cost,5,4,12\nTotal,75,75,150\n", None, "line 153.*summary"),
        (SETS + "cost,5,4,12\nTotal,75,75,150\n", "assignment", "not assignment"),
        (SETS.replace("\n", ",2\n") + "cost,5,4,12,\n", None, "line 152.*no cost"),
        ("column,cost,x,z,total\nA,5,1,0,1\nB,4,0,1,1\n", None, "'total'"),
        ("column,cost,rows,note\nA,5,x,ok\nB,4,z,new\n", None, "'note'"),
        ("column,cost,row\nA,5,x\nA,5,y\nB,4,y\n", None, "several lines"),
        (SQUARE.format("Total"), "tsp", "line 5.*summary"),
        (SQUARE.format("All"), "matching", "line 5.*summary"),
        (SQUARE.format("All"), "linear-ordering", "line 5.*summary"),
        (POINTS + "Total,6,4\nd,0,4\n", None, "line 5.*summary"),
        (POINTS + ",6,4\n", None, "line 5.*summary"),
        (POINTS.replace("x,y", "x (km),y (m)"), None, "km and m"),
        ("from,to\n1,2\n2,3\n3,1\n4,1\n", "tsp", "not tsp"),
        (EDGES + "c,d,1,200\n", "max-cut", "line 4.*4 cells"),
        (EDGES + "Total,all,3\nd,e,1\n", "max-cut", "line 4.*summary"),
        ("from,to\na,b\n\nfrom,to\nc,d\n", None, "line 4.*repeated"),
        ("from to\na b\nSource: survey\n", None, "line 3.*note"),
        ("%%MatrixMarket matrix coordinate\n4 4 3\n2 1 5\n3 2 1\n", "max-cut", "counts"),
        (ITEMS + "Subtotal,17,3\nmap,1,1\ncapacity,3\n", None, "line 4.*summary"),
        (ITEMS + ",17,3\ncapacity,6\n", None, "line 4.*summary"),
        (ITEMS + "map,1,200,1\ncapacity,300\n", None, "line 4.*4 cells"),
        (ITEMS.replace("weight", "weight (g)") + "capacity (kg),3\n", None, "g and kg"),
    ],
    ids=short,
)
def test_refused_with_the_cause(solve, text, strategy, cause):
    with pytest.raises(InputError, match=cause):
        solve(text, strategy)


@pytest.mark.parametrize(
    ("text", "strategy", "warning"),
    [
        (COSTS + "Source: depot,,,\n", None, "Line 4 has a label and no costs"),
        (COSTS + "c,1,2,3\nd,1,1,1\nYhteensä,19,26,19\n", "assignment", "sum of the others"),
        ("nurse,east,west,south\n3,9,11,8\n5,8,12,7\n", None, "'nurse' was read as costs"),
        ("van,bike,car\n9,11,8\n8,12,7\n", None, "below 'van' were read as labels"),
        ("van,p,q,r\na,1.200,950,1.100\nb,800,1.300,700\n", None, "separates thousands"),
        ("0,1\n0.5,0.25\n3.5,0.75\n", "tsp", "header that pandas writes"),
        ("1,2\n2,3\n3,1\n3,4\n", "tsp", "If they are edges"),
        ("a,0,0,5\nb,3,0,9\nc,3,4,1\nd,0,4,7\n", "tsp", "x, y and z"),
        ("X,Y\n-9.1412,38.7201\n-9.2033,38.6977\n-9.0941,38.7633\n", None, "degrees"),
        (",a,b,c\na,0,0,0\nb,3,0,0\nc,5,4,0\n", "atsp", "all zeros"),
        ("from,to\na,b\nb,NA\n", None, "'NA'"),
        ("from,to,distance,cost\na,b,5,1\n", "max-cut", "default is 'cost'"),
        ("item,value,weight,quantity\ntent,9,2,3\ncapacity,6\n", None, "at most once"),
    ],
    ids=short,
)
def test_a_guess_is_told(solve, text, strategy, warning):
    assert warning in " ".join(solve(text, strategy).warnings)


def test_hidden_and_merged_cells(solve):
    book = openpyxl.Workbook()
    for line in COSTS.split():
        book.active.append([int(cell) if cell.isdecimal() else cell for cell in line.split(",")])
    book.active.row_dimensions[3].hidden = True
    book.save(hidden := io.BytesIO())
    book.active.merge_cells("B2:C2")
    book.save(merged := io.BytesIO())
    result = solve(hidden.getvalue())
    assert result.objective == 16
    assert "hidden rows" in result.warnings[0]
    with pytest.raises(InputError, match="B2:C2 are merged"):
        solve(merged.getvalue())


@pytest.mark.parametrize("strategy", [None, "tsp"])
def test_addresses_are_not_coordinates(solve, strategy):
    with pytest.raises(InputError, match="line 1: the stops have addresses but no coordinates"):
        solve("name,address\nBakery,12 High St\nSchool,3 Mill Lane\nDepot,9 Dock Rd\n", strategy)
