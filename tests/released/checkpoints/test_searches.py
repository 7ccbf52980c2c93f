"""A search that a release has saved goes on, wherever the code has moved since."""

import json
import pkgutil
import shutil
import zipfile

import pytest

from facetd.api import Cut
from tests.released.checkpoints.searches import ARCHIVES, search

SAVED = [
    pytest.param(path, file, case, id=f"{path.stem}-{file}")
    for path in sorted(ARCHIVES.glob("*.zip"))
    for file, case in json.loads(zipfile.Path(path, "cases.json").read_text()).items()
]
CUT_FAMILIES = {
    "facetd.api.cuts": "LinearCut",
    "facetd_plugins.generic.cuts.families": "CliqueCut CoverCut GomoryCut MirCut ZeroHalfCut",
    "facetd_plugins.knapsack.cardinality": "CardinalityCut",
    "facetd_plugins.linear_ordering.dicycles": "Dicycle",
    "facetd_plugins.matching.cuts": "Blossom",
    "facetd_plugins.max_cut.cuts": "CycleCut",
    "facetd_plugins.set_partitioning.cuts": (
        "Clique CoverRounding LiftedAntihole LiftedHole OddCycle PackingRounding"
    ),
    "facetd_plugins.tsp.cuts": "Comb Subtour",
    "facetd_plugins.tsp.multicomb": "Multicomb",
}


@pytest.mark.parametrize(("archive", "file", "case"), SAVED)
def test_it_reaches_the_optimum(tmp_path, archive, file, case):
    shutil.unpack_archive(archive, tmp_path)
    result = search(tmp_path / file, case["strategy"])
    assert (result.status, result.objective) == ("optimal", case["optimum"])
    assert result.counters["resumed"] == 1
    assert result.nodes > case["nodes"]


@pytest.mark.parametrize("module", CUT_FAMILIES)
def test_cut_families_keep_the_names_that_checkpoints_give_them(module):
    for name in CUT_FAMILIES[module].split():
        family = pkgutil.resolve_name(f"{module}:{name}")
        assert issubclass(family, Cut)
        assert (family.__module__, family.__qualname__) == (module, name)
