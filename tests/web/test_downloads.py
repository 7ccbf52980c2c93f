import pytest

from tests.web.records import write


def test_a_report_is_a_page_in_a_sandbox(client, workspace):
    write(workspace.results / "tsp/a b/report.html", "<p>now")
    write(workspace.history / "1/report.html", "<p>then")
    for path, text in [("results/tsp/a b", "<p>now"), ("runs/1", "<p>then")]:
        response = client.get(f"/api/v1/{path}/report.html")
        assert (response.text, response.headers["content-type"][:9]) == (text, "text/html")
        policy = response.headers["content-security-policy"]
        assert policy.startswith("sandbox")
        assert "default-src 'none'" in policy
        assert "allow-same-origin" not in policy and "script" not in policy


@pytest.mark.parametrize("name", ["a.html", "a.svg", "a.js", "é.csv"])
def test_no_other_file_is_a_page_or_a_script(client, workspace, name):
    write(workspace.results / "a" / name, "<script></script>")
    headers = client.get(f"/api/v1/results/a/{name}").headers
    assert headers["content-type"] == "application/octet-stream"
    assert headers["content-disposition"].startswith("attachment")
    assert headers["x-content-type-options"] == "nosniff"


@pytest.mark.parametrize(
    "path",
    [
        *("results/%2E%2E/configs/own.yaml", "results/a/..%2F..%2Fconfigs/own.yaml"),
        *("results/a/link", "results/folder/own.yaml", "results/a/.hidden", "results/a/%00"),
        *("results/a/missing", f"results/{'a' * 300}/b", "runs/%2E%2E/lock"),
    ],
)
def test_nothing_else_can_be_read(client, workspace, path):
    own = write(workspace.configs / "own.yaml", "private")
    write(workspace.state / "lock", "private")
    write(workspace.results / "a/.hidden", "private")
    (workspace.results / "a/link").symlink_to(own)
    (workspace.results / "folder").symlink_to(workspace.configs)
    assert client.get(f"/api/v1/{path}").status_code == 404


@pytest.mark.parametrize(("name", "kind"), [("tour.gpx", "gpx+xml"), ("tour.geojson", "geo+json")])
def test_a_route_is_saved_with_its_type_and_never_shown(client, workspace, name, kind):
    write(workspace.results / "a" / name, "<script></script>")
    headers = client.get(f"/api/v1/results/a/{name}").headers
    assert headers["content-type"] == f"application/{kind}"
    assert headers["content-disposition"].startswith("attachment")
    assert headers["content-security-policy"].startswith("sandbox")
