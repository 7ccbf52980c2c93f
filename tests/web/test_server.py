import socket
import subprocess
import sys
from urllib.parse import urlsplit

import httpx
import pytest

from facetd.web.server import hosting
from facetd.web.settings import WebSettings
from tests.service.daemons import basket, eventually
from tests.web.dashboards import Dashboard


@pytest.fixture
def own(tmp_path):
    dashboard = Dashboard(tmp_path)
    yield dashboard
    dashboard.stop()


def test_the_port_is_free_again_after_the_block(workspace):
    with httpx.Client(trust_env=False) as visitor:
        with hosting(workspace, WebSettings(port=0), lambda: None) as url:
            assert visitor.get(f"{url}api/v1/jobs", timeout=60).json()["total"] == 0
        with hosting(workspace, WebSettings(port=urlsplit(url).port), lambda: None) as again:
            assert again == url


def test_an_upload_that_is_broken_off_leaves_nothing(workspace):
    with hosting(workspace, WebSettings(port=0), lambda: None) as url:
        with socket.create_connection(("127.0.0.1", urlsplit(url).port)) as line:
            head = "PUT /api/v1/instances/a HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9"
            line.sendall(f"{head}\r\n\r\n123".encode())
            eventually(lambda: any(workspace.instances.iterdir()))
        eventually(lambda: not any(workspace.instances.iterdir()))


def test_nothing_heavy_is_imported_before_the_first_visit():
    code = "import sys, facetd.cli, facetd.service.daemon, facetd.web.server; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"fastapi", "starlette", "uvicorn"} & set(modules)


def test_a_busy_port_does_not_stop_the_solving(own):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        own.start("--port", str(taken.getsockname()[1]))
        own.catch_up()
    assert "no dashboard, but solving goes on" in own.log()


def test_no_web(own):
    own.start("--no-web")
    assert "http://" not in own.log()


def test_once_has_no_page(own):
    own.drop("a", basket(100))
    run = own.run("serve", "--once", "--workers", "1", "--port", "0")
    assert (run.returncode, own.result("a")["status"]) == (0, "optimal")
    assert "http://" not in run.stderr


def test_another_address_is_refused_without_a_token(own, monkeypatch):
    monkeypatch.delenv("FACETD_TOKEN", raising=False)
    refused = own.run("serve", "--host", "0.0.0.0", "--once")
    assert refused.returncode == 2
    assert "needs a token" in refused.stderr
