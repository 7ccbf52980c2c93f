import json

from facetd.run import Result
from facetd.service.storage import results


def test_publishing_replaces_our_files_and_spares_others(tmp_path):
    target = tmp_path / "results/a"
    for run in ("first", "second"):
        source = tmp_path / run
        source.mkdir()
        (source / f"{run}.tour").write_text(run)
        result = {"instance": "a", "solution_files": [f"{run}.tour"]}
        (source / "result.json").write_text(json.dumps(result))
        results.publish(source, target, "a")
        (target / "notes.txt").touch()
    assert results.read(target) == result
    names = {path.name for path in target.parent.rglob("*")}
    assert names == {"a", "result.json", "second.tour", "notes.txt"}


def test_the_result_of_a_lost_worker_has_every_key(tmp_path):
    results.write_unsolved(tmp_path, "a", "error", "it died")
    expected = Result(instance="a", status="error", error="it died", error_kind="internal")
    assert results.read(tmp_path) == json.loads(expected.to_json())
