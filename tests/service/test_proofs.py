from pathlib import Path

import facetd

CREW = (Path(__file__).parents[2] / "instances/spp-crew.txt").read_text()
SIDECAR = "{problem: set-partitioning, proof: true}"


def assert_proof_arrives(site):
    path = site.drop("crew.txt", CREW, SIDECAR)
    result = site.awaited("crew.txt", status="optimal")
    assert facetd.verify(path, site.workspace.results / "crew.txt").bound == result["objective"]


def test_the_daemon_writes_the_certificate(served):
    assert_proof_arrives(served)
