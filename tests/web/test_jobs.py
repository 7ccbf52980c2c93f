import json
from urllib.parse import quote

import pytest

from facetd.service.store import JobRecord
from tests.web.records import done, opened, save, save_run, write


@pytest.fixture
def mixed(workspace):
    save(
        workspace,
        JobRecord(instance="repeat", state="queued", priority=1, queued_at=1),
        JobRecord(instance="late", state="queued", queued_at=3),
        JobRecord(instance="early", state="queued", queued_at=2),
        JobRecord(instance="busy", state="running", queued_at=9, run="r"),
        done("tsp/100%", strategy="tsp", objective=2**53 + 1),
        done("slow", "time_limit", strategy="tsp"),
        done("stopped", "cancelled"),
        done("bad", "error", error="line 3: not a number"),
    )


def listed(client, **query):
    return [job["instance"] for job in client.get("/api/v1/jobs", params=query).json()["jobs"]]


def test_a_workspace_without_a_store_has_no_jobs_and_gets_no_store(client, workspace):
    assert client.get("/api/v1/jobs").json() == {"total": 0, "jobs": []}
    assert not workspace.database.exists()


def test_status(client, workspace, mixed):
    with opened(workspace) as store:
        store.set_setting("notices", ["broken.py: no"])
        store.set_setting("strategies", {"mine": "extends: tsp"})
    status = client.get("/api/v1/status").json()
    assert status["jobs"] == {"settling": 0, "queued": 3, "running": 1, "cancelling": 0, "done": 4}
    assert status["results"] == {"optimal": 1, "time_limit": 1, "cancelled": 1, "error": 1}
    assert status["notices"] == ["broken.py: no"]
    assert {"mine", "tsp"} <= set(status["strategies"])


def test_views_and_their_order(client, mixed):
    assert listed(client, view="queue") == ["busy", "early", "late", "repeat"]
    assert listed(client, view="results") == ["stopped", "slow", "tsp/100%"]
    assert listed(client, view="errors") == ["bad"]
    assert listed(client, offset=1, limit=2) == ["busy", "early"]


@pytest.mark.parametrize(
    ("search", "found"),
    [("TSP", ["slow", "tsp/100%"]), ("tsp time limit", ["slow"]), ("%", ["tsp/100%"]), ("'", [])],
)
def test_search_takes_words_literally(client, mixed, search, found):
    assert listed(client, search=search) == found


def test_search_ignores_case_and_the_encoding_of_accents(client, workspace):
    save(workspace, done("Århus"), done("A\u030alborg"), done("Aars"))
    assert listed(client, search="å") == ["A\u030alborg", "Århus"]


def test_a_job_keeps_every_digit(client, mixed):
    assert client.get(f"/api/v1/jobs/{quote('tsp/100%')}").json()["objective"] == 2**53 + 1


@pytest.mark.parametrize("events", [3, 20_000])
def test_a_running_job_has_its_bounds_so_far(client, workspace, mixed, events):
    lines = [{"event": "started"}, {"seconds": 0, "objective": None, "bound": float("-inf")}]
    lines += [{"seconds": k, "objective": 10**6 - k, "bound": k} for k in range(1, events + 1)]
    write(workspace.scratch / "r/log.jsonl", "\n".join(map(json.dumps, lines)) + '\n{"seconds": 1')
    bounds = client.get("/api/v1/jobs?view=queue").json()["jobs"][0]["bounds"]
    assert bounds[0] == [0, None, None]
    assert bounds[-1] == [events, 10**6 - events, events]
    assert [sample[0] for sample in bounds] == sorted({sample[0] for sample in bounds})
    assert min(events, 50) < len(bounds) <= 101


def test_a_queued_job_does_not_show_its_earlier_result(client, workspace, mixed):
    write(workspace.results / "late/result.json", '{"nodes": 5, "timeline": [[0, 1, 1]]}')
    job = client.get("/api/v1/jobs/late").json()
    assert (job["nodes"], job["bounds"], job["files"]) == (None, [], [])


def test_history_says_what_changed(client, workspace):
    save(workspace, done("a"))
    first = {"heuristic": [{"use": "lk", "kicks": 5}], "separators": [["comb", {"use": "cut"}]]}
    second = first | {"heuristic": [{"use": "lk", "kicks": 9}], "limits": {"time": 60.0}}
    save_run(workspace, "1", "a", resolved_strategy=first)
    save_run(workspace, "2", "a", resolved_strategy=second)
    save_run(workspace, "3", "a", content="other")
    last = second | {"heuristic": [{"use": "greedy", "neighbours": 8}], "separators": []}
    save_run(workspace, "4", "a", content="other", resolved_strategy=last)
    history = client.get("/api/v1/jobs/a").json()["history"]
    emptied = "separators: [[comb, cut]] → []"
    assert [(run["id"], run["input_changed"], run["strategy_changes"]) for run in history] == [
        ("4", False, ["heuristic: removed lk", "heuristic: added greedy", emptied]),
        ("3", True, []),
        ("2", False, ["heuristic.lk.kicks: 5 → 9", "limits.time: none → 60"]),
        ("1", False, []),
    ]


A, B, C = ({"use": name, "every": 1} for name in "abc")
RARE_B = B | {"every": 5}


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ([[A, B]], [[C], [A, B]], ["separators: added c"]),
        ([[A, C], [B]], [[A], [RARE_B]], ["separators: removed c", "separators.b.every: 1 → 5"]),
        ([[A], [B]], [[B], [A]], ["separators: [[a], [b]] → [[b], [a]]"]),
        ([[A], [B]], [[A, B]], ["separators: [[a], [b]] → [[a, b]]"]),
        ([[B], [B]], [[B], [RARE_B]], ["separators.1.b.every: 1 → 5"]),
        ([B, B], [B, RARE_B], ["separators.1.every: 1 → 5"]),
    ],
)
def test_history_names_the_components_that_changed(client, workspace, old, new, changes):
    save(workspace, done("a"))
    save_run(workspace, "1", "a", resolved_strategy={"separators": old})
    save_run(workspace, "2", "a", resolved_strategy={"separators": new})
    assert client.get("/api/v1/jobs/a").json()["history"][0]["strategy_changes"] == changes


@pytest.mark.parametrize(
    ("action", "selection", "affected"),
    [
        ("cancel", {"all": True}, ["busy", "early", "late", "repeat"]),
        ("cancel", {"instances": ["late", "late", "slow"]}, ["late"]),
        ("retry", {"all": True}, ["bad", "stopped"]),
        ("retry", {"instances": ["late", "slow"]}, ["slow"]),
    ],
)
def test_cancel_and_retry(client, workspace, mixed, action, selection, affected):
    response = client.post(f"/api/v1/{action}", json=selection)
    assert (response.status_code, response.json()) == (202, {"instances": affected})
    with opened(workspace) as store:
        assert [request[1:] for request in store.requests()] == [(action, n) for n in affected]


@pytest.mark.parametrize(
    ("selection", "status"),
    [({}, 422), ({"instance": "late"}, 422), ({"instances": ["late", "nothing"]}, 404)],
)
def test_a_bad_selection_changes_nothing(client, workspace, mixed, selection, status):
    response = client.post("/api/v1/cancel", json=selection)
    assert response.status_code == status
    assert isinstance(response.json()["detail"], str)
    with opened(workspace) as store:
        assert store.requests() == []


def test_json_sent_as_a_form_is_explained(client):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    response = client.post("/api/v1/retry", content='{"all": true}', headers=form)
    assert (response.status_code, "application/json" in response.json()["detail"]) == (422, True)


def test_a_damaged_store_is_explained(client, workspace):
    workspace.database.write_text("not a database, " * 100)
    response = client.get("/api/v1/jobs")
    assert response.status_code == 503
    assert "damaged" in response.json()["detail"]
