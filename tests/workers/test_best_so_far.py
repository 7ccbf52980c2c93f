import facetd
from facetd.api import Event
from facetd.registry import load_registry
from facetd.run.job import Job
from facetd.strategy import Library
from facetd.workers import best_so_far


def test_a_running_result_has_the_solution_its_picture_and_the_warnings(monkeypatch):
    monkeypatch.setattr(best_so_far, "REPORT_SECONDS", 0.0)
    job = Job(load_registry(), Library(None))
    best = best_so_far.BestSoFar(job)
    model = facetd.model("assignment", [[4, 9], [9, 6]])
    job.run(model)
    best.note(Event("warning", {"message": "a doubt"}))
    figures = {"objective": 10, "bound": 5, "gap": 0.5, "nodes": 3, "seconds": 7.0}
    best.note(Event("progress", figures))
    result = best.result()
    assert (result.status, result.objective, result.gap) == ("running", 10, 0.5)
    assert (result.solution, result.warnings) == (job.result.solution, ["a doubt"])
    assert result.picture and result.picture == job.result.picture
    assert result.seconds.solve >= 7
