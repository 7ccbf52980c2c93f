import json

import pytest

from facetd.run import Result
from facetd.service.scheduling.remote import RemoteJob
from facetd.service.storage import files
from facetd.service.tasks.messages import Disturbed, Solve, Solved
from facetd.service.tasks.settings import Settings
from tests.cluster.machines import Dask
from tests.service.daemons import TREE_OPTIMUM, basket, eventually
from tests.service.test_proofs import assert_proof_arrives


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
        assert_proof_arrives(site)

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


@pytest.mark.parametrize("is_same", [True, False])
def test_only_the_content_that_was_hashed_goes_to_the_cluster(site, is_same):
    path, orders = site.drop("a.txt", basket(100)), []
    content = files.content_hash(path)
    path.write_text(basket(100 if is_same else 101))
    task = Solve(
        workspace=site.workspace,
        settings=Settings(memory=10**9),
        texts={},
        environment="",
        run="run",
        instance="a.txt",
        signature=files.signature(path),  # As if the change had left the stamp as it was.
        content=content,
        added_plugins="",
        turn=0.0,
        afresh=False,
    )

    def run(order, **_):
        orders.append(order)
        return Result(status="optimal")

    job = RemoteJob(task, [], run, lambda: None)
    (reply,) = eventually(lambda: list(job.replies()))
    assert isinstance(reply, Solved if is_same else Disturbed)
    assert [order.memory for order in orders] == [10**9] * is_same
