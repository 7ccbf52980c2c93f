from facetd.service.store import JobRecord
from tests.web.records import done, save, save_run


def test_metrics(client, workspace):
    save(workspace, done("a"), done("b", "time_limit"), JobRecord(instance="c", state="queued"))
    save_run(workspace, "1", "a")
    save_run(workspace, "2", "a")
    response = client.get("/metrics")
    assert response.headers["content-type"].startswith("text/plain; version=0.0.4")
    assert set(response.text.splitlines()) >= {
        "# TYPE facetd_jobs gauge",
        'facetd_jobs{state="queued"} 1',
        'facetd_jobs{state="running"} 0',
        'facetd_results{status="time_limit"} 1',
        "facetd_notices 0",
        "# TYPE facetd_runs_total counter",
        'facetd_runs_total{status="optimal"} 2',
        "facetd_run_seconds_total 4.0",
    }
