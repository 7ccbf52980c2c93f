import pytest
from fastapi.testclient import TestClient

from facetd.api import InputError
from facetd.web.app import create_app
from facetd.web.settings import WebSettings

TOKEN = "0123456789abcdef"
PATHS = ["/", "/static/main.js", "/metrics", "/api/v1/jobs", "/api/v1/openapi.json"]


@pytest.fixture
def public(workspace):
    """The app as it is on another address. Nothing is bound."""
    app = create_app(workspace, WebSettings(host="0.0.0.0", token=TOKEN), lambda: None)
    with TestClient(app, base_url="http://solver.test") as client:
        yield client


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:9", 200), ("127.0.0.1", 200), ("other.test", 403), ("127.0.0.1.other.test", 403)],
)
def test_host(client, host, status):
    assert {client.get(path, headers={"Host": host}).status_code for path in PATHS} == {status}


@pytest.mark.parametrize("origin", ["http://other.test", "http://127.0.0.1:9", "null"])
def test_another_origin_changes_nothing(client, workspace, origin):
    path = "/api/v1/instances/a"
    assert client.put(path, content=b"1", headers={"Origin": origin}).status_code == 403
    assert list(workspace.instances.iterdir()) == []
    assert client.put(path, content=b"1", headers={"Origin": "http://127.0.0.1"}).status_code == 201


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "solver.test"])
def test_another_address_needs_a_token(host):
    with pytest.raises(InputError, match="needs a token"):
        WebSettings(host=host)


@pytest.mark.parametrize("token", ["", "short", "é" * 16])
def test_a_weak_token_is_refused(token):
    with pytest.raises(InputError, match="16 or more"):
        WebSettings(token=token)


@pytest.mark.parametrize("path", PATHS)
def test_a_token_closes_every_path(public, path):
    for wrong in ("", "Bearer", f"Bearer {TOKEN}x", "Basic !", b"Basic \xff"):
        assert public.get(path, headers={"Authorization": wrong}).status_code == 401
    assert public.get(path).headers["www-authenticate"].startswith("Basic")
    assert public.get(path, headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200
    assert public.get(path, auth=("anyone", TOKEN)).status_code == 200


def test_origin_counts_with_a_token_too(public):
    options = {"json": {"all": True}, "auth": ("", TOKEN)}
    for origin, status in [("http://other.test", 403), ("https://solver.test", 202)]:
        response = public.post("/api/v1/cancel", headers={"Origin": origin}, **options)
        assert response.status_code == status


def test_health_needs_no_token(public, workspace):
    assert public.get("/healthz").status_code == 503
    workspace.database.touch()
    with workspace.lock():
        assert public.get("/healthz").json() == {"status": "ok"}


def test_a_large_request_is_not_read(client):
    assert client.post("/api/v1/cancel", content=b" " * (2**20 + 1)).status_code == 413
    assert client.post("/api/v1/cancel", content=iter([b"{}"])).status_code == 411


def test_the_page_may_load_only_our_own_files(client):
    policy = client.get("/").headers["content-security-policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy
