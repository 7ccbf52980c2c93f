import json

import httpx

from tests.service.daemons import eventually
from tests.web.cuts.waiting import TSP, drop, waited
from tests.web.dashboards import Dashboard

TYPED = "x(2,3) + x(3,14) + x(2,14) + x(2,20) + x(3,4) + x(12,14) <= 4"


def api_of(site):
    return httpx.Client(base_url=f"{site.url}api/v1", timeout=120, trust_env=False)


def test_no_job_waits_in_an_empty_workspace(client):
    assert client.get("/api/v1/questions").json() == {"questions": []}
    assert client.get("/api/v1/questions/a.tsp").status_code == 404
    for body, status in (({"action": "stop"}, 404), ({"action": "run"}, 422)):
        answer = client.post("/api/v1/questions/a.tsp", json={"question": "1"} | body)
        assert answer.status_code == status


def test_a_waiting_job_lets_others_by_and_can_be_cancelled(dashboard):
    name = "cancelled/stops.tsp"
    drop(dashboard, name, f"NAME: cancelled\n{TSP}")
    dashboard.catch_up()
    (job,) = json.loads(dashboard.run("status", "--json", name).stdout)["jobs"]
    assert job["waits_for_cut"]
    with api_of(dashboard) as api:
        (entry,) = api.get("questions").json()["questions"]
        assert (entry["instance"], 0 < entry["seconds_left"] <= 300) == (name, True)
        assert api.get(f"questions/{name}").json()["id"] == entry["id"]
        stale = api.post(f"questions/{name}", json={"question": "old", "action": "stop"})
        assert stale.status_code == 409
        api.post("cancel", json={"instances": [name]})
        dashboard.awaited(name, status="cancelled", bound=564)
        assert api.get(f"questions/{name}").status_code == 404


def test_an_unchecked_cut_is_still_named_after_a_restart_without_a_page(tmp_path, request):
    site, name = Dashboard(tmp_path), "typed/stops.tsp"
    request.addfinalizer(site.stop)
    site.start()
    first = drop(site, name).question
    with api_of(site) as api:
        proposal = {"question": first, "action": "add", "inequality": TYPED}
        verdict = api.post(f"questions/{name}", json=proposal).json()
    assert (verdict["closed"], verdict["checked"]) == (True, False)
    assert waited(site, name).question != first
    eventually(lambda: "could not be checked" in str(site.awaited(name, status="running")))
    site.stop()
    site.start("--no-web")
    result = site.awaited(name, status="optimal", objective=579)
    unchecked, skipped = result["warnings"]
    assert "could not be checked: x(2,3) + x(3,14)" in unchecked
    assert "'human' was skipped" in skipped
    assert result["counters"]["resumed"] == 1
    assert not list(site.workspace.history.glob("*/.desk"))
