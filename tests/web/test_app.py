import re
from pathlib import Path

MANUAL = Path(__file__).parents[2] / "docs/reference/http-api.md"


def test_the_manual_lists_exactly_the_described_routes(client):
    paths = client.get("/api/v1/openapi.json").json()["paths"]
    described = {(method.upper(), path) for path in paths for method in paths[path]}
    assert set(re.findall(r"^\| `(GET|PUT|POST) (\S+)`", MANUAL.read_text(), re.M)) == described


def test_there_is_no_page_that_needs_another_host(client):
    assert [client.get(path).status_code for path in ("/docs", "/redoc")] == [404, 404]
