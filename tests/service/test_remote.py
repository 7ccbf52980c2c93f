import json

import pytest

from tests.cluster.machines import Dask
from tests.service.daemons import TREE_OPTIMUM, basket, eventually


def test_the_cluster_takes_whole_jobs_and_then_subtrees(site, tmp_path_factory):
    pytest.importorskip("distributed")
    with Dask(tmp_path_factory.mktemp("dask")) as dask:
        dask.add_worker()
        gate = site.drop_held("here.txt", basket(100))
        site.start("--cluster", dask.address, "--turn", "1h")
        site.awaited("here.txt", status="running")

        site.drop_tree("there.txt", {"nodes": 5}).unlink()
        site.awaited("there.txt", status="node_limit")
        log = (site.workspace.results / "there.txt/log.jsonl").read_text()
        assert json.loads(log.splitlines()[0])["cluster"]

        gate.unlink()
        site.awaited("here.txt", status="optimal")
        brake = site.drop_tree("there.txt")
        pids = brake.with_name("there.txt.pids")
        eventually(lambda: pids.exists() and len(set(pids.read_text().split())) > 1)
        brake.unlink()
        result = site.awaited("there.txt", status="optimal", objective=TREE_OPTIMUM)
        assert result["counters"]["resumed"] == 1
        assert result["counters"]["subtrees"] > 0
        site.stop()
