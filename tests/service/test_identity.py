import pytest

from facetd.intake.unpacking import COMPRESSION_SUFFIXES
from facetd.service.tasks.identity import Snapshot
from facetd.service.workspace import Workspace


@pytest.mark.parametrize("compression", ["", *COMPRESSION_SUFFIXES])
def test_copies_are_the_same_run_only_if_readers_get_the_same_hint(tmp_path, compression):
    snapshot = Snapshot(Workspace(tmp_path), {})

    def identities(name):
        name += compression
        return snapshot.identity(name, "content", None), snapshot.search_identity(name, None)

    assert identities("a.lop") == identities("b.2.LOP")
    assert set(identities("a.lop")).isdisjoint(identities("a.txt"))


def test_only_a_folder_that_nearly_names_a_strategy_is_doubted(tmp_path):
    snapshot = Snapshot(Workspace(tmp_path), {})
    for name in ("Matching/a.csv", "matchng/a.csv"):
        assert "if 'matching' was meant" in snapshot.folder_warnings(name)[0]
    for name in ("matching/a.csv", "march/a.csv", "matchng"):
        assert snapshot.folder_warnings(name) == []
