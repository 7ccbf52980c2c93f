import csv
import gzip
import json
import shutil
from pathlib import Path

import pytest

from tests.cli.test_commands import facetd  # noqa: F401 (a fixture)
from tests.run.workspaces import ITEMS, OPTIMUM

INTERRUPTER = """
import signal
from facetd import api

class Interrupter(api.Heuristic):
    name = "interrupter"

    def start(self, context):
        if context.model.capacity == 40:
            signal.raise_signal(signal.SIGINT)

@api.hookimpl
def facetd_heuristics():
    return [Interrupter]
"""
LIAR = """
from facetd import api

class Liar(api.Separator):
    name = "liar"

    def separate(self, point, context):
        return [api.LinearCut([2], 1, 0)]

@api.hookimpl
def facetd_separators():
    return [Liar]
"""


@pytest.fixture
def compare(facetd):  # noqa: F811
    Path("set").mkdir()
    shutil.copy("a.txt", "set")
    Path("configs/plain.yaml").write_text("heuristic: []")

    def call(more=""):
        code, out, err = facetd(f"compare set --strategy basket --strategy plain {more}")
        table = Path("comparison/comparison.csv")
        rows = list(csv.DictReader(table.read_text().splitlines())) if table.exists() else None
        return code, out + err, rows

    return call


def column(rows, key):
    return [row[key] for row in rows]


def test_a_bad_file_stops_nothing(compare):
    Path("set/0.txt").write_text("BASKET/50/60")
    Path("set/a.txt.yaml").write_text("limits: {nodes: 1000}")
    code, said, rows = compare()
    assert (code, column(rows, "status")) == (0, ["error", "error", "optimal", "optimal"])
    assert column(rows, "objective")[2:] == [str(OPTIMUM)] * 2
    assert "no weight" in said and "1 of 1" in said
    assert "Performance profile" in Path("comparison/comparison.html").read_text(encoding="utf-8")
    assert not Path(".facetd").exists()


def test_runs_are_recalled_until_what_decides_them_changes(compare):
    def recalled(more=""):
        return [flag == "True" for flag in column(compare(more)[2], "recalled")]

    assert recalled() == [False, False]
    Path("set/a.txt").rename("set/b.txt")
    assert recalled("--time-limit 1h") == [True, True]
    for change in ("--fresh", "--seed 1", "--set loop.max_cuts=3"):
        assert recalled(change) == [False, False]
    Path("configs/plain.yaml").write_text("separators: [idle]")
    assert recalled() == [True, False]
    for path in Path(".facetd-compare").iterdir():
        path.write_text(path.read_text().replace('"format":1', '"format":2'))
    assert recalled() == [False, False]
    for path, addition in (("set/b.txt", "/1/1"), ("plugins/basket.py", "# edited")):
        Path(path).write_text(Path(path).read_text() + addition)
        assert recalled() == [False, False]


def test_compressed_copies_differ_by_their_inner_extension(compare):
    Path("set/a.txt").unlink()
    data = gzip.compress(Path("a.txt").read_bytes())
    for name in ("a.csv.gz", "a.txt.gz", "b.txt.gz"):
        Path("set", name).write_bytes(data)
    assert column(compare()[2], "recalled")[::2] == ["False", "False", "True"]


def test_the_daemons_runs_are_recalled(compare, facetd):  # noqa: F811
    from facetd.service.storage.files import content_hash
    from facetd.service.store import RunRecord, Store

    facetd("solve a.txt --out .facetd/history/first")
    store, content = Store(Path(".facetd/jobs.sqlite")), content_hash(Path("a.txt"))
    blank = {"identity": "", "environment": "", "finished_at": 0}
    for name in ("first", "lost"):
        store.save(RunRecord(id=name, instance="a.txt", content=content, status="optimal", **blank))
    store.close()
    path = Path(".facetd/history/first/result.json")
    result = json.loads(path.read_text())
    for counter in ("lp_iterations", "subtrees", "heuristic_tasks", "resumed"):
        path.write_text(json.dumps(result | {"counters": {counter: 1}}))
        shutil.rmtree(".facetd-compare", ignore_errors=True)
        assert column(compare()[2], "recalled")[0] == str(counter == "lp_iterations")


def test_an_invalid_cut_is_flagged(compare):
    Path("plugins/liar.py").write_text(LIAR)
    Path("configs/plain.yaml").write_text("separators: [liar]")
    code, said, rows = compare()
    assert (code, column(rows, "disagreement")) == (1, ["True", "True"])
    assert f"basket finds a solution of {OPTIMUM}, but plain claims the optimum 160" in said


def test_ctrl_c_keeps_what_is_done(compare):
    Path("plugins/interrupter.py").write_text(INTERRUPTER)
    Path("configs/plain.yaml").write_text("heuristic: [interrupter]")
    for name in ("b", "c"):
        Path(f"set/{name}.txt").write_text(f"BASKET{ITEMS}".replace("/50/", "/40/"))
    code, _, rows = compare()
    assert (code, column(rows, "status")) == (130, ["optimal"] * 3 + ["cancelled"])
    assert column(compare()[2], "recalled") == ["True"] * 3 + ["False"]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--strategy baskit", "basket"),
        ("--time-limit soon", "--time-limit"),
        ("--set loop.colour=1", "colour"),
        ("--out a.txt", "--out"),
        ("--out .", "no instances"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(compare, more, message):
    code, said, rows = compare(more)
    assert (code, rows) == (2, None) and message in said and "[1/" not in said


def test_one_file_may_stand_for_the_folder(compare, facetd):  # noqa: F811
    shutil.copy("a.txt", "set/b.txt")
    assert facetd("compare set/b.txt --strategy basket --strategy plain")[0] == 0
    rows = list(csv.DictReader(Path("comparison/comparison.csv").read_text().splitlines()))
    assert column(rows, "instance") == ["b.txt"] * 2
    assert column(rows, "status") == ["optimal"] * 2
