"""What a release has stored opens whole."""

import contextlib
import json
import shutil

import pytest

import facetd
from facetd.service.store import Store
from facetd.service.workspace import Workspace
from tests.released.workspaces import ARCHIVES, UNFINISHED, serve_once


@pytest.fixture(params=sorted(ARCHIVES.glob("*.zip")), ids=lambda path: path.stem)
def workspace(request, tmp_path):
    shutil.unpack_archive(request.param, tmp_path)
    return Workspace(tmp_path)


def result_in(folder):
    return facetd.Result.model_validate_json((folder / "result.json").read_bytes())


def test_the_job_store_agrees_with_the_results_and_the_history(workspace):
    with contextlib.closing(Store(workspace.database)) as store:
        jobs = store.jobs()
        assert len(jobs) == len(list(workspace.results.rglob("result.json"))) > 10
        for job in jobs:
            (run,) = store.history(job.instance)
            for folder in workspace.results / job.instance, workspace.history / run.id:
                result = result_in(folder)
                assert (result.status, result.objective) == (job.status, job.objective)


def test_results_lose_no_key(workspace):
    for path in workspace.results.rglob("result.json"):
        stored, again = json.loads(path.read_bytes()), json.loads(result_in(path.parent).to_json())
        assert {key: again[key] for key in stored} == stored


def test_proofs_hold(workspace):
    folders = [path.parent for path in workspace.results.rglob("proof.facetd")]
    assert len(folders) > 10
    for folder in folders:
        instance = workspace.instances / folder.relative_to(workspace.results)
        found = facetd.verify(instance, folder)
        assert (found.holds, found.status) == (True, "optimal"), instance.name


@pytest.mark.slow
def test_a_search_goes_on_from_its_checkpoint(workspace):
    optimum = result_in(workspace.results / UNFINISHED.rpartition("/")[2]).objective
    assert result_in(workspace.results / UNFINISHED).status == "node_limit"
    for path in list(workspace.instances.rglob("*")):
        if path.is_file() and path != workspace.instances / UNFINISHED:
            path.unlink()
    serve_once(workspace.root)
    result = result_in(workspace.results / UNFINISHED)
    assert (result.status, result.objective, result.warnings) == ("optimal", optimum, [])
    assert result.counters["resumed"] == 1
