"""The manual's examples work. `manual.py` says how a block is marked."""

import json
import shutil
from pathlib import Path

import pytest

from tests.docs.following import Follower
from tests.docs.manual import PAGES, ROOT, blocks_of, name_of

TUTORIAL = ROOT / "docs" / "getting-started.md"

pytestmark = pytest.mark.filterwarnings("error::facetd.testing.IdleWarning")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def follow(page):
    follower = Follower()
    for block in blocks_of(page):
        try:
            follower.follow(block)
        except Exception as error:
            error.add_note(f"in the block at {block.place}")
            raise


@pytest.mark.parametrize("page", [p for p in PAGES if p != TUTORIAL], ids=name_of)
def test_a_page_works_beside_the_samples(page):
    for folder in ("instances", "examples/workspace"):
        shutil.copytree(ROOT / folder, folder)
    follow(page)


def test_the_tutorial_leads_from_nothing_to_a_route_with_a_plugin_of_ones_own():
    follow(TUTORIAL)
    for folder in map(Path, ("route", "results/mine/stops.csv")):
        result = json.loads((folder / "result.json").read_text("utf-8"))
        used = {entry["name"]: entry["used"] for entry in result["components"]}
        assert (result["status"], result["strategy"]) == ("optimal", "mine")
        assert used["nearest"] > 0
        assert ">Lisbon</text>" in (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("fence", "code"),
    [
        ("sh", "facetd solve missing.tsp"),
        ("sh", "make run"),
        ("sh norun", "make run"),
        ("python", "assert 1 + 1 == 3"),
        ("yaml", "{extends: tsp, heuristic: [greddy]}"),
        ("text output", "status     optimal"),
        ("text strategy=tsp", "name,x,y"),
        ("", "facetd plugins"),
    ],
)
def test_a_wrong_block_fails(fence, code):
    (page := Path("page.md")).write_text(f"Title\n\n```{fence}\n{code}\n```\n")
    with pytest.raises(AssertionError) as failure:
        follow(page)
    assert failure.value.__notes__ == ["in the block at page.md:3"]
