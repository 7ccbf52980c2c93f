import shutil

import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import sync_playwright

from facetd.service.workspace import Workspace
from facetd.web.app import create_app
from facetd.web.settings import WebSettings
from tests.web.dashboards import Dashboard

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]


@pytest.fixture
def workspace(tmp_path):
    workspace = Workspace(tmp_path / "workspace")
    workspace.create()
    return workspace


@pytest.fixture
def client(workspace):
    """The app in this process, with no daemon behind it."""
    app = create_app(workspace, WebSettings(max_upload=1000), lambda: None)
    with TestClient(app, base_url="http://127.0.0.1") as client:
        yield client


@pytest.fixture(scope="module")
def dashboard(tmp_path_factory, request):
    """A running daemon that tests share, each with its own instances. Its page is at `url`."""
    dashboard = Dashboard(tmp_path_factory.mktemp("dashboard"))
    request.addfinalizer(dashboard.stop)
    dashboard.start()
    return dashboard


@pytest.fixture(scope="module")
def browser():
    """Not for the session: while Playwright is open, its event loop is in other tests' way."""
    if (path := next(filter(None, map(shutil.which, _BROWSERS)), None)) is None:
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    """Fails the test if a script throws, or if the page breaks its content security policy."""
    faults = []
    context = browser.new_context(viewport={"width": 1280, "height": 800}, locale="en-GB")
    context.on("weberror", lambda fault: faults.append(str(fault.error)))
    context.on("console", lambda line: "Security Policy" in line.text and faults.append(line.text))
    yield context.new_page()
    context.close()
    assert faults == []
