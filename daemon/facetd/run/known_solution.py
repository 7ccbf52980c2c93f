"""The known optimum of debug mode, from a file."""

import json
from pathlib import Path

from facetd.api import InputError, InvalidSolutionError, Model, Solution


def read_known_solution(path: Path, model: Model) -> Solution:
    remedy = "Give a result.json, or the `solution` object of one."
    try:
        data = json.loads(path.read_bytes())
        description = data.get("solution", data)
        if not isinstance(description, dict):
            raise ValueError("its solution is null")
        solution = model.interpret(description)
        model.verify(solution)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=str(path)) from None
    except InputError as error:
        raise InputError(error.cause, error.remedy, file=str(path)) from None
    except (InvalidSolutionError, NotImplementedError) as error:
        raise InputError(f"not a solution of this instance: {error}", file=str(path)) from None
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        cause = f"holds no {model.problem} solution ({type(error).__name__}: {error})"
        raise InputError(cause, remedy, file=str(path)) from None
    return solution
