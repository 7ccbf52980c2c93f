"""The docstrings under options, read from the source when someone asks for them.

pydantic can collect them as each class is made, but that takes a fifth of a solve's start-up.
"""

import ast
import contextlib
import functools
import inspect
import itertools
import textwrap

from pydantic import BaseModel


def option_help(model: type[BaseModel]) -> dict[str, str]:
    """For each option, its description; empty where it has none, or the source is not at hand."""
    written: dict[str, str] = {}
    for base in reversed(model.__mro__):
        if issubclass(base, BaseModel) and base is not BaseModel:
            written |= _docstrings(base)
    return {
        key: field.description or written.get(key, "") for key, field in model.model_fields.items()
    }


@functools.lru_cache(maxsize=256)
def _docstrings(owner: type) -> dict[str, str]:
    found = {}
    with contextlib.suppress(OSError, SyntaxError, TypeError):
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(owner))).body
        for pair in itertools.pairwise(getattr(definition, "body", ())):
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found[name] = inspect.cleandoc(text)
    return found
