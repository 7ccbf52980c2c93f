"""From the engine's outcome to the entries and files of a result."""

import json

from facetd.api import Model, Reader, Solution
from facetd.engine.outcome import Outcome
from facetd.proof.certificate import FILE_NAME
from facetd.run.answer import json_form, picture_or_warning
from facetd.run.blame import blaming
from facetd.run.result import Result, is_solution_file_name
from facetd.strategy.builder import Strategy, describe

_NOT_COPIED = {"solution", "warnings", "earlier_seconds", "proof", "left_out"}


def report_outcome(result: Result, model: Model, outcome: Outcome) -> None:
    if outcome.solution is not None:
        show_solution(result, model, outcome.solution)
    result.warnings = list(dict.fromkeys([*result.warnings, *outcome.warnings]))
    result.seconds.solve += outcome.earlier_seconds
    for key in vars(outcome).keys() - _NOT_COPIED:
        setattr(result, key, getattr(outcome, key))


def show_solution(result: Result, model: Model, solution: Solution) -> None:
    with blaming(f"the {model.problem} model"):
        description = json.dumps(model.describe(solution), default=json_form)
        files = model.files(solution)
        if not all(map(is_solution_file_name, files)):
            raise ValueError(f"not all of {list(files)} can name a solution file")
        result.solution = json.loads(description, parse_constant=lambda _: None)
        result.files, result.solution_files = dict(files), sorted(files)
        result.objective = model.verify(solution)


def draw(result: Result, model: Model, solution: Solution) -> None:
    result.picture, warnings = picture_or_warning(model, solution)
    result.warnings.extend(warnings)


def attach_proof(
    result: Result, outcome: Outcome, strategy: Strategy, reader: Reader | None
) -> None:
    if outcome.proof is None:
        return
    header = outcome.proof.header
    header.instance_sha256 = result.input_sha256
    header.reading = {"problem": strategy.data["problem"]}
    if reader is not None:
        header.reading["read"] = describe(reader)
    if result.input_sha256 is not None:
        header.reading["input"] = strategy.intake.model_dump(mode="json", exclude_defaults=True)
    result.files = result.files | {FILE_NAME: outcome.proof.to_bytes()}
    result.solution_files = sorted(result.files)
    result.proof = {"file": FILE_NAME, "left_out": outcome.left_out}
