import errno
import os

import pytest

from tests.web.records import done, save, write


def choose(client, instance="sub/a.csv", strategy="atsp", **options):
    body = {"instance": instance, "strategy": strategy}
    return client.post("/api/v1/choose", json=body, **options)


@pytest.fixture
def sidecar(workspace):
    write(workspace.instances / "sub/a.csv", "1,2\n")
    save(workspace, done("sub/a.csv", "error"))
    return workspace.instances / "sub/a.csv.yaml"


def test_a_choice_writes_a_sidecar_and_leaves_the_instance_alone(client, sidecar):
    before = sidecar.with_name("a.csv").stat()
    response = choose(client)
    assert (response.status_code, response.json()) == (202, {"instances": ["sub/a.csv"]})
    assert sidecar.read_text() == "extends: atsp\n"
    assert sidecar.with_name("a.csv").stat() == before
    assert sorted(path.name for path in sidecar.parent.iterdir()) == ["a.csv", "a.csv.yaml"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("# Győr", "# Győr\nextends: atsp\n"),
        ("---\n", "---\nextends: atsp\n"),
        ("# é\nlimits: {time: 5} # s\n", "# é\nextends: atsp\nlimits: {time: 5} # s\n"),
        ("  proof: true\r\n", "  extends: atsp\r\n  proof: true\r\n"),
        ("proof: true\nextends: 'tsp'  # old\n", "proof: true\nextends: atsp  # old\n"),
        ("extends:\nproof: true\n", "extends: atsp\nproof: true\n"),
        ('{"proof": true}', '{extends: atsp, "proof": true}'),
        ("{}", "{extends: atsp}"),
        ("problem: tsp\n", "extends: atsp\nproblem: atsp\n"),
        ("problem: {use: tsp, a: 1}\n", "extends: atsp\nproblem: {use: atsp, a: 1}\n"),
        ("problem: {capacity: 3}\n", "extends: atsp\nproblem: {capacity: 3}\n"),
    ],
)
def test_the_rest_of_a_sidecar_is_kept(client, sidecar, old, new):
    sidecar.write_bytes(old.encode())
    sidecar.chmod(0o640)
    assert choose(client).status_code == 202
    assert (sidecar.read_bytes().decode(), sidecar.stat().st_mode & 0o777) == (new, 0o640)


@pytest.mark.parametrize("old", ["limits: [", "- a\n", "description: &a tsp\nextends: *a\n"])
def test_a_sidecar_that_cannot_be_amended_stays(client, sidecar, old):
    sidecar.write_text(old)
    response = choose(client)
    assert response.status_code == 409 and "a.csv.yaml" in response.json()["detail"]
    assert sidecar.read_text() == old


def test_only_known_jobs_and_strategies_are_taken(client, workspace, sidecar):
    long = write(workspace.instances / ("a" * 253), "1").name
    save(workspace, done("gone/a.csv", "error"), done(long, "error"))
    for instance in ("../configs/own", "sub", "gone/a.csv"):
        assert choose(client, instance).status_code == 404
    for strategy in ("atps", "../own.yaml", "tsp\nproof: true"):
        assert choose(client, strategy=strategy).status_code == 422
    assert choose(client, long).status_code == 422
    assert choose(client, headers={"Origin": "null"}).status_code == 403
    assert not list(workspace.root.rglob("*.yaml"))


def test_no_link_is_followed(client, workspace, sidecar):
    own = write(workspace.configs / "own.yaml", "problem: tsp")
    sidecar.symlink_to(own)
    (workspace.instances / "linked").symlink_to(workspace.configs)
    save(workspace, done("linked/own.yaml", "error"))
    for name in ("sub/a.csv", "linked/own.yaml"):
        assert choose(client, name).status_code == 403
    assert list(workspace.configs.iterdir()) == [own] and own.read_text() == "problem: tsp"


def test_a_full_disk_leaves_the_sidecar_as_it_was(client, sidecar, monkeypatch):
    def fail(_descriptor):
        raise OSError(errno.ENOSPC, "full")

    sidecar.write_text("proof: true")
    monkeypatch.setattr(os, "fsync", fail)
    assert choose(client).status_code == 507
    assert sidecar.read_text() == "proof: true" and len(list(sidecar.parent.iterdir())) == 2
