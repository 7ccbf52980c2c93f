"""A JSON Schema of strategies, with which editors complete and check them.

A file may inherit any part, so no key is required. Components are narrowed to those of one problem
where the file names it, or extends a strategy that does.
"""

import contextlib
import inspect
import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from facetd import api
from facetd.engine.pipeline import LoopSettings
from facetd.intake import IntakeOptions
from facetd.registry import KINDS, Entry, Registry
from facetd.strategy.builder import component_type
from facetd.strategy.document import INHERITED
from facetd.strategy.library import Library
from facetd.strategy.option_help import option_help

Schema = dict[str, Any]

_ANY = "any"
_ABOUT = {
    "description": "A line for `facetd strategies`.",
    "extends": "The strategy to start from: a name, or a path relative to this file.",
    "problem": "The problem, with any options.",
    "input": "How to decode the file, and how large it may be.",
    "read": "One reader, which is used whatever the content looks like.",
    "limits": "When to stop. null lifts an inherited limit.",
    "reduce": "The reducers.",
    "heuristic": "The heuristics, in the order in which they run.",
    "root_lp": "The method of the root LP.",
    "separators": "Tiers of separators. One runs only when those above it have found too little.",
    "branching": "The branching rule. Its option `select` is the order of the search.",
    "loop": "Settings of the bounding loop.",
    "proof": "Write a certificate beside the result.",
}
_LIMITS = {
    "time": "Of reading and solving, such as 90 (seconds), 10m or 1h30m.",
    "gap": "Between the best solution and the bound, such as 0.005 or 0.5%.",
    "nodes": "Tree nodes.",
    "memory": "Resident memory of the process, such as 500MB or 4GB.",
}


def strategy_schema(registry: Registry, library: Library) -> Schema:
    writer = _Writer(registry)
    limits = {
        key: {"type": ["number", "string", "null"], "minimum": 0, "description": about}
        for key, about in _LIMITS.items()
    }
    keys = writer.components(_ANY) | {
        "description": {},
        "extends": {"anyOf": [{"enum": library.names()}, {"type": ["string", "null"]}]},
        "problem": writer.slot(api.Problem, _ANY),
        "input": _mapping(writer.options(IntakeOptions, "input", _ANY)),
        "limits": _mapping(limits),
        "loop": _mapping(writer.options(LoopSettings, "loop", _ANY)),
        "proof": {"type": ["boolean", "null"]},
    }
    narrowed = [
        {"if": _is_for(problem, names), "then": {"properties": writer.components(problem)}}
        for problem, names in strategies_by_problem(registry, library).items()
    ]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A facetd strategy",
        **_mapping({key: keys[key] | {"description": about} for key, about in _ABOUT.items()}),
        "allOf": narrowed,
        "definitions": writer.definitions,
    }


def strategies_by_problem(registry: Registry, library: Library) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {entry.name: [] for entry in registry.entries(api.Problem)}
    for name in library.names():
        with contextlib.suppress(api.InputError):
            names.get(library.resolve(name).problem or "", []).append(name)
    return names


def _is_for(problem: str, strategies: list[str]) -> Schema:
    named = {"anyOf": [{"const": problem}, _having("use", {"const": problem})]}
    extending = _having("extends", {"enum": strategies} if strategies else False)
    return {"anyOf": [_having("problem", named), extending | {"not": {"required": ["problem"]}}]}


def _having(key: str, value: Schema | bool) -> Schema:
    return {"type": "object", "required": [key], "properties": {key: value}}


def _mapping(keys: Schema) -> Schema:
    return {"type": ["object", "null"], "properties": keys, "additionalProperties": False}


def _one_or_list(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item}]}


def _inheriting(item: Schema) -> Schema:
    """One item, or a list in which `inherited` may stand too."""
    marker = {"const": INHERITED, "description": "The entries of the list that this one replaces."}
    return {"anyOf": [item, {"type": "array", "items": {"anyOf": [item, marker]}}]}


def _pointer(*names: str) -> str:
    """A name that needs no escaping in a reference."""
    joined = ".".join(names).replace(" ", "_")
    return "".join(
        c if c.isascii() and (c.isalnum() or c in "._-") else f"_{ord(c)}" for c in joined
    )


class _Tolerant(GenerateJsonSchema):
    """An option of a type that JSON lacks may have any value."""

    def handle_invalid_for_json_schema(self, schema: Any, error_info: str) -> Schema:
        return {}

    def emit_warning(self, kind: Any, detail: str) -> None:
        """A default that JSON cannot hold is left out."""


class _Writer:
    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._fields: dict[type[BaseModel], tuple[Schema, dict[str, str]]] = {}
        self.definitions: Schema = {}

    def components(self, problem: str) -> Schema:
        """The keys of a strategy that name components."""
        return {
            "read": self.slot(api.Reader, problem),
            "reduce": _inheriting(self._named(api.Reducer, problem)),
            "heuristic": _inheriting(self._named(api.Heuristic, problem)),
            "root_lp": self.slot(api.Relaxation, problem),
            "separators": _inheriting(_one_or_list(self._named(api.Separator, problem))),
            "branching": self.slot(api.Brancher, problem),
        }

    def slot(self, kind: type[api.Component], problem: str) -> Schema:
        """One component, or only options for the one that is inherited."""
        name = _pointer(problem, KINDS[kind], "options")
        if name not in self.definitions:
            self.definitions[name] = {}  # Its components may have options of their own kind.
            choices = [self._component(entry, problem) for entry in self._entries(kind, problem)]
            self.definitions[name] = {"anyOf": choices or [False], "not": {"required": ["use"]}}
        return {"anyOf": [self._named(kind, problem), {"$ref": f"#/definitions/{name}"}]}

    def options(self, model: type[BaseModel], name: str, problem: str) -> Schema:
        if model not in self._fields:
            self._fields[model] = self._plain_options(model, name), option_help(model)
        plain, about = self._fields[model]
        options = dict(plain)
        for key, field in model.model_fields.items():
            kind, many = component_type(field.annotation)
            if kind is not None:
                options[key] = (
                    _inheriting(self._named(kind, problem)) if many else self.slot(kind, problem)
                )
        return {key: option | {"description": about[key]} for key, option in options.items()}

    def _plain_options(self, model: type[BaseModel], name: str) -> Schema:
        try:
            whole = model.model_json_schema(
                by_alias=False,
                ref_template=f"#/definitions/{name}.{{model}}",
                schema_generator=_Tolerant,
            )
        except Exception:  # One plugin's fault leaves its own options unchecked, and no others.
            return {key: {} for key in model.model_fields}
        nested = whole.get("$defs", {})
        found = nested[whole["$ref"].rpartition(".")[2]] if "$ref" in whole else whole
        options = {
            key: {word: value for word, value in option.items() if word != "title"}
            for key, option in found["properties"].items()
            if component_type(model.model_fields[key].annotation)[0] is None
        }
        if '"$ref"' in json.dumps(options):
            self.definitions |= {f"{name}.{key}": value for key, value in nested.items()}
        return options

    def _entries(self, kind: type[api.Component], problem: str) -> list[Entry]:
        entries = self._registry.entries(kind)
        return [entry for entry in entries if problem == _ANY or entry.serves(problem)]

    def _named(self, kind: type[api.Component], problem: str) -> Schema:
        """A component's name, `{use: name, ...}` or null."""
        name = _pointer(problem, KINDS[kind])
        if name not in self.definitions:
            self.definitions[name] = {}
            entries = self._entries(kind, problem)
            spelt_out = [self._component(entry, problem) for entry in entries]
            self.definitions[name] = {
                "anyOf": [
                    *map(_name_of, entries),
                    {"type": "object", "required": ["use"], "anyOf": spelt_out or [False]},
                    {"type": "null"},
                ]
            }
        return {"$ref": f"#/definitions/{name}"}

    def _component(self, entry: Entry, problem: str) -> Schema:
        fields = entry.component.model_fields.values()
        is_nesting = any(component_type(field.annotation)[0] for field in fields)
        own = _pointer(entry.plugin, KINDS[entry.kind], entry.name, *entry.problems[:1])
        name = _pointer(own, "in", problem) if is_nesting else own
        if name not in self.definitions:
            self.definitions[name] = {}
            options = self.options(entry.component, own, problem)
            self.definitions[name] = _mapping({"use": _name_of(entry)} | options)
        return {"$ref": f"#/definitions/{name}"}


def _name_of(entry: Entry) -> Schema:
    about = inspect.cleandoc(entry.component.__doc__ or "").partition("\n\n")[0]
    return {"const": entry.name, "description": " ".join(about.split())}
