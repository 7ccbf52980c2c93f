import asyncio
import errno
import os
from urllib.parse import quote

import httpx
import pytest


def put(client, name, content=b"1 2 3", **query):
    return client.put(f"/api/v1/instances/{quote(name, safe='')}", content=content, params=query)


def files(workspace):
    """All but the job store, also beside the workspace."""
    paths = workspace.root.parent.rglob("*")
    return sorted(p.name for p in paths if p.is_file() and p.parent != workspace.state)


def put_in_pieces(client, name, pieces):
    """TestClient would join the pieces before the app sees one."""

    async def send():
        async def body():
            for piece in pieces:
                yield piece

        async with httpx.AsyncClient(transport=httpx.ASGITransport(client.app)) as streaming:
            return await streaming.put(f"http://127.0.0.1/api/v1/instances/{name}", content=body())

    return asyncio.run(send())


@pytest.mark.parametrize("name", ["a.tsp", "matching/a.tsp", "Győr & 100% <b> #1?.csv"])
def test_a_file_lands_in_instances(client, workspace, name):
    response = put(client, name)
    assert (response.status_code, response.json()) == (201, {"instance": name})
    assert (workspace.instances / name).read_bytes() == b"1 2 3"
    assert len(files(workspace)) == 1


@pytest.mark.parametrize(
    "name",
    [
        *("", "..", "../a", "../plugins/a.txt", "tsp/../../a", "/a", "tsp/", "tsp/b/a", "..\\a"),
        *(".a", ".facetd/a", "a.part", "unknown/a", "a\0b", "a\nb", "a\u202egpj", "a" * 241),
        *("a.tsp.yaml", "a.YML", "a.yaml.", "a.yaml ", "tsp/a.yaml", "a.py", "a.pth"),
    ],
)
def test_other_names_are_refused(client, workspace, name):
    assert put(client, name, overwrite=True).status_code in (404, 422)
    assert files(workspace) == []


@pytest.mark.parametrize("has_links", [True, False])
def test_only_a_request_to_overwrite_does(client, workspace, monkeypatch, has_links):
    def refuse(*_, **__):
        raise OSError(errno.EPERM, "no links here")

    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    assert put(client, "a", b"old").status_code == 201
    assert put(client, "a", b"new").status_code == 409
    assert (workspace.instances / "a").read_text() == "old"
    assert put(client, "a", b"new", overwrite=True).status_code == 201
    assert (workspace.instances / "a").read_text() == "new"
    assert files(workspace) == ["a"]


def test_a_file_appears_only_when_whole_and_spares_one_that_came_meanwhile(client, workspace):
    def pieces():
        yield b"first"
        assert [name[0] for name in files(workspace)] == ["."]
        (workspace.instances / "a").write_text("theirs")
        yield b"second"

    assert put_in_pieces(client, "a", pieces()).status_code == 409
    assert (workspace.instances / "a").read_text() == "theirs"
    assert files(workspace) == ["a"]


def test_links_are_not_followed(client, workspace):
    (workspace.instances / "tsp").symlink_to(workspace.plugins)
    (workspace.instances / "a").symlink_to(workspace.plugins / "a")
    for name in ("tsp/a", "a", "tsp"):
        assert put(client, name, overwrite=True).status_code == 403
    assert files(workspace) == []


def test_size_is_limited_whether_stated_or_not(client, workspace):
    pieces = iter([b"x" * 600] * 10)
    assert put_in_pieces(client, "a", pieces).status_code == 413
    assert len(list(pieces)) == 8
    assert put(client, "a", b"x" * 1001).status_code == 413
    assert put(client, "a", b"").status_code == 422
    assert files(workspace) == []
    assert put(client, "a", b"x" * 1000).status_code == 201


def test_a_full_disk_leaves_nothing(client, workspace, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(os, "fsync", fail)
    assert put(client, "a").status_code == 507
    assert files(workspace) == []
