import json
import subprocess
import sys

import pytest


@pytest.mark.parametrize("command", ["--help", "status"])
def test_quick_commands_import_nothing_heavy(tmp_path, command):
    arguments = [sys.executable, "-X", "importtime", "-m", "facetd", command]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "structlog", "facetd.api"}
    assert list(tmp_path.iterdir()) == []


def test_a_workspace_without_jobs(site):
    status = json.loads(site.run("status", "--json").stdout)
    assert status == {"daemon": {"running": False, "pid": None}, "notices": [], "jobs": []}
    refused = site.run("cancel", "a.tsp")
    assert refused.returncode == 2
    assert "there is no job 'a.tsp'" in refused.stderr
