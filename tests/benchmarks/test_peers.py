from pathlib import Path

import pytest

from benchmarks.peers import PEERS
from benchmarks.peers.live import BETTER, LiveTimes, read_model

SAMPLE = Path(__file__).parents[2] / "instances" / "crew-bases.lp"


@pytest.mark.parametrize(("peer", "module"), [("highs", "highspy"), ("scip", "pyscipopt")])
def test_peers_honour_side_rows(peer, module):
    pytest.importorskip(module)
    assert PEERS[peer](read_model(SAMPLE, "set-partitioning"), 10.0).optimum == pytest.approx(10)


def test_kept_times_are_used_again(tmp_path):
    store = tmp_path / "times.tsv"
    LiveTimes("set-partitioning", ["highs"], store, 60).measure(SAMPLE)
    store.write_text(store.read_text() + "set-partitioning\tcrew-bases\tscip\t99\t10\n")
    live = LiveTimes("set-partitioning", ["highs", "scip"], store, 60)
    live.measure(tmp_path / SAMPLE.name)
    assert live.seconds["scip (live)"] == {"crew-bases": 99}
    assert live.seconds[BETTER] == live.seconds["highs (live)"]
