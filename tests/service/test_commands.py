import json
import subprocess
import sys

import pytest

from facetd.service.store import JobRecord


@pytest.mark.parametrize("command", ["--help", "status"])
def test_quick_commands_import_nothing_heavy(tmp_path, command):
    arguments = [sys.executable, "-X", "importtime", "-m", "facetd", command]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "structlog", "facetd.api"}
    assert command != "--help" or "pydantic" not in imported  # Typer needs it to parse arguments.
    assert list(tmp_path.iterdir()) == []


def test_a_workspace_without_jobs(site):
    status = json.loads(site.run("status", "--json").stdout)
    assert status == {"daemon": {"running": False, "pid": None}, "notices": [], "jobs": []}
    refused = site.run("cancel", "a.tsp")
    assert refused.returncode == 2
    assert "there is no job 'a.tsp'" in refused.stderr


def test_status_prints_figures_as_solve_does(site):
    with site.store() as store:
        store.save(JobRecord(instance="a", state="queued", objective=1 / 3, bound=10**15, gap=4e-5))
    row = site.run("status").stdout.splitlines()[-1]
    assert row.split() == ["a", "queued", "0.3333333333", str(10**15), "0.004%"]
