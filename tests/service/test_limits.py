"""Input that states or hides a huge size is refused before memory is taken for it."""

import io
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest

from facetd.registry import load_registry
from facetd.service.watching.inbox import Inbox
from facetd.strategy import Library
from tests.run.running import run_file
from tests.service.daemons import eventually

HUGE = 900_000_000
POINTS = f"DIMENSION: {HUGE}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nEOF\n"
MATRIX = "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1\n"
GRAPH = f"p edge {HUGE} 1\ne 1 2 3\n"


def npy(shape):
    stream = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream, header)
    return stream.getvalue() + bytes(64)


def workbook(cells, old=b"", new=b""):
    book, saved, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for cell in cells:
        book.active[cell] = 1
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return edited.getvalue()


CASES = {
    "points": ("tsp", f"TYPE: TSP\n{POINTS}"),
    "points to match": ("matching", f"TYPE: TSP\n{POINTS}"),
    "matrix": ("tsp", f"TYPE: TSP\nDIMENSION: 90000\n{MATRIX}"),
    "one-way matrix": ("atsp", f"TYPE: ATSP\nDIMENSION: 90000\n{MATRIX}"),
    "graph to match": ("matching", GRAPH),
    "graph to cut": ("max-cut", GRAPH),
    "clique": ("max-clique", f"p edge {HUGE} 1\ne 1 2\n"),
    "edge list": ("max-cut", f"{HUGE} 1\n1 2 3\n"),
    "edge count": ("max-cut", f"3 {HUGE}\n1 2 3\n"),
    "edge table": ("max-cut", f"from,to,weight\n1,{HUGE},1\n1,2,x\n"),
    "arcs": ("assignment", f"p asn {HUGE} 1\nn 1\na 1 2 3\n"),
    "costs": ("assignment", "90000\n1 2 3 4\n"),
    "weights": ("linear-ordering", "90000\n1 2 3 4\n"),
    "rows": ("set-partitioning", f"{HUGE} 1\n5 1 1\n"),
    "columns": ("set-partitioning", f"1 {HUGE}\n5 1 1\n"),
    "items": ("knapsack", "90000000 10\n1 2\n"),
    "npy": ("assignment", npy((90000, 90000))),
    "wide sheet": ("assignment", workbook([f"XFD{row}" for row in range(1, 100)])),
}


@pytest.fixture(scope="module")
def registry():
    return load_registry()


@pytest.mark.parametrize("case", CASES)
def test_a_huge_size_is_refused_in_little_memory(tmp_path, registry, case):
    strategy, content = CASES[case]
    (path := tmp_path / "huge").write_bytes(content.encode() if type(content) is str else content)
    options = {"strategy": strategy, "overrides": ["input.max_decompressed_size=1MB"]}
    assert strategy in Library(None).names()
    run_file(path, registry=registry, library=Library(None), **options)  # Imports and kernels.
    tracemalloc.start()
    result = run_file(path, registry=registry, library=Library(None), **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.error_kind == "input", result.error
    assert peak < 20e6


def test_a_sheet_with_a_far_row_is_refused(tmp_path, registry):
    (path := tmp_path / "far.xlsx").write_bytes(workbook(["A777"], b'777"', b'%d"' % HUGE))
    assert "1,048,576 rows" in run_file(path, registry=registry, library=Library(None)).error


def test_a_huge_file_is_not_read_to_be_refused(tmp_path, registry):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(10**12 + 1)
    inbox = Inbox(tmp_path, {})
    inbox.scan()
    (arrival,) = eventually(lambda: list(inbox.arrivals()))
    result = run_file(tmp_path / arrival.instance, registry=registry, library=Library(None))
    assert "max_file_size" in result.error
