from pathlib import Path

import pytest

import facetd
from tests.cluster.machines import Dask
from tests.service.daemons import basket

CREW = (Path(__file__).parents[2] / "instances/spp-crew.txt").read_text()
SIDECAR = "{problem: set-partitioning, proof: true}"


def assert_proof_arrives(site):
    path = site.drop("crew.txt", CREW, SIDECAR)
    result = site.awaited("crew.txt", status="optimal")
    assert facetd.verify(path, site.workspace.results / "crew.txt").bound == result["objective"]


def test_the_daemon_writes_the_certificate(served):
    assert_proof_arrives(served)


def test_the_certificate_comes_back_from_the_cluster(site, tmp_path_factory):
    pytest.importorskip("distributed")
    with Dask(tmp_path_factory.mktemp("dask")) as dask:
        dask.add_worker()
        gate = site.drop_held("here.txt", basket(100))
        site.start("--cluster", dask.address, "--turn", "1h")
        site.awaited("here.txt", status="running")
        assert_proof_arrives(site)
        gate.unlink()
        site.stop()
