"""Checks a document against the plugins, and builds its components."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import to_jsonable_python

from facetd import api
from facetd.api import Component, InputError, Reader
from facetd.engine.outcome import ComponentError
from facetd.engine.pipeline import LoopSettings, Pipeline
from facetd.entry_points import is_built_in
from facetd.intake import IntakeOptions
from facetd.proof.checks import Checks
from facetd.registry import KINDS, Entry, Registry, describe_exception
from facetd.spelling import nearest, suggest
from facetd.strategy.document import INHERITED, Document, YamlNode
from facetd.strategy.limits import build_limits

M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True)
class Strategy:
    """All that a run needs besides the instance."""

    name: str
    problem: str
    pipeline: Pipeline
    intake: IntakeOptions
    reader: Reader | None
    """The reader that `read` forces, with its options."""
    definition: api.Problem
    """The problem, with its options."""

    @property
    def data(self) -> dict[str, Any]:
        """Plain data with every default filled in. It is itself a strategy."""
        return {
            "problem": (
                describe(self.definition) if self.definition.model_fields_set else self.problem
            ),
            "input": describe(self.intake),
            "read": describe(self.reader),
            "limits": dataclasses.asdict(self.pipeline.limits),
            "reduce": describe(self.pipeline.reducers),
            "heuristic": describe(self.pipeline.heuristics),
            "root_lp": describe(self.pipeline.relaxation),
            "separators": describe(self.pipeline.separators),
            "branching": describe(self.pipeline.brancher),
            "loop": describe(self.pipeline.loop),
            "proof": self.pipeline.proof is not None,
        }


def build(document: Document, registry: Registry) -> Strategy:
    """Raises `InputError` with the file and line of the first fault."""
    root = document.root
    named = root.get("problem")
    if named is None or document.problem is None:
        raise root.error("the strategy names no problem", "Add `problem:` or `extends:`.")
    builder = Builder(registry, document.problem)
    definition = builder.one(api.Problem, named)
    tiers = (builder.several(api.Separator, tier) for tier in _stage(root, "separators"))
    pipeline = Pipeline(
        limits=build_limits(root.get("limits")),
        reducers=tuple(builder.one(api.Reducer, item) for item in _stage(root, "reduce")),
        heuristics=tuple(builder.one(api.Heuristic, item) for item in _stage(root, "heuristic")),
        relaxation=builder.one(api.Relaxation, root.get("root_lp")),
        separators=tuple(filter(None, tiers)),
        brancher=builder.one(api.Brancher, root.get("branching")),
        loop=builder.section(LoopSettings, root, "loop"),
        proof=_proof(root.get("proof"), registry, definition.name),
    )
    intake = builder.section(IntakeOptions, root, "input")
    reader = builder.one(Reader, root.get("read"))
    return Strategy(document.name, definition.name, pipeline, intake, reader, definition)


def proof_checks(registry: Registry, problem: str) -> Checks:
    """Ours go first, so that no other plugin can take their place."""
    classes = [check for check, _ in registry.proof_checks()]
    classes.sort(key=lambda check: not is_built_in(check.__module__))
    return Checks.choose(classes, problem)


def _proof(node: YamlNode | None, registry: Registry, problem: str) -> Checks | None:
    if node is None or node.value is None or node.value is False:
        return None
    if node.value is not True:
        raise node.error(f"'proof' cannot be {node.shown()}", "Write true or false.")
    try:
        return proof_checks(registry, problem)
    except InputError as error:
        raise node.error(error.cause, " ".join([error.remedy, *registry.failures])) from None


def describe(value: Any) -> Any:
    """Components and options as a strategy would write them."""
    if isinstance(value, BaseModel):
        head = {"use": value.name} if isinstance(value, Component) else {}
        return head | {key: describe(getattr(value, key)) for key in type(value).model_fields}
    if isinstance(value, list | tuple):
        return [describe(item) for item in value]
    return to_jsonable_python(value, fallback=repr)


@dataclass(frozen=True)
class Builder:
    """Builds the parts of a strategy for one problem, or for any."""

    registry: Registry
    problem: str | None

    def find(self, kind: type[Component], name: YamlNode) -> Entry:
        text = name.text(f"a {KINDS[kind]}")
        if text == INHERITED:
            remedy = "It stands for a whole list of the strategy below, as in [inherited, [a, b]]."
            raise name.error("there is no list to inherit here", remedy)
        try:
            return self.registry.find(kind, text, self.problem)
        except InputError as error:
            meant = f"Did you mean '{INHERITED}'?" if nearest(text, [INHERITED]) else error.remedy
            raise name.error(error.cause, meant) from None

    def several(self, kind: type[Component], node: YamlNode | None) -> tuple[Any, ...]:
        return tuple(self.one(kind, item) for item in _items(node))

    def one(self, kind: type[Component], node: YamlNode | None) -> Any:
        if node is None:
            return None
        node = node.spelt_out()
        use = node.get("use")
        if use is None:
            remedy = "Write a name, or {use: name, option: value}."
            raise node.error(f"{node.shown()} does not name one {KINDS[kind]}", remedy)
        entry = self.find(kind, use)
        try:
            entry.component.model_rebuild()  # Resolves annotations that are still text.
            what = f"the {KINDS[kind]} '{entry.name}'"
            return self._options(entry.component, node.without("use"), what)
        except (InputError, ComponentError):
            raise
        except Exception as error:
            raise ComponentError(f"{entry} raised {describe_exception(error)}") from error

    def namesakes(self, kind: type[Component], node: YamlNode | None) -> list[Any]:
        """Each problem's component of that name, for when the problem is not known yet."""
        if node is None:
            return []
        use = node.spelt_out().get("use")
        entries = [
            entry for entry in self.registry.entries(kind) if use and entry.name == use.value
        ]
        problems = [next(iter(entry.problems), None) for entry in entries] or [None]
        return [Builder(self.registry, problem).one(kind, node) for problem in problems]

    def section(self, model: type[M], root: YamlNode, key: str) -> M:
        return self._options(model, root.get(key) or root.holding({}), key)

    def _options(self, model: type[M], node: YamlNode, what: str) -> M:
        fields = model.model_fields
        entries = node.mapping(what, fields)
        values = {key: self._value(fields[key].annotation, item) for key, item in entries.items()}
        try:
            built = model.model_validate(values)
        except ValidationError as error:
            raise _refusal(error, node, what) from None
        for key, value in values.items():
            if isinstance(value, bool) and not isinstance(getattr(built, key), bool):
                raise entries[key].error(f"'{key}' of {what} cannot be {entries[key].shown()}")
        return built

    def _value(self, annotation: Any, node: YamlNode) -> Any:
        kind, many = component_type(annotation)
        if kind is None or node.value is None:
            return node.plain()
        return self.several(kind, node) if many else self.one(kind, node)


def _items(node: YamlNode | None) -> list[YamlNode]:
    """A list's entries that are not null. Anything else is a list of one."""
    if node is None:
        return []
    items = node.value if isinstance(node.value, list) else [node]
    return [item for item in items if item.value is not None]


def _stage(root: YamlNode, key: str) -> list[YamlNode]:
    """The entries of a top-level list. Where no strategy below has it, it inherits nothing."""
    node = root.get(key)
    is_list = node is not None and isinstance(node.value, list)
    return [item for item in _items(node) if not (is_list and item.value == INHERITED)]


def component_type(annotation: Any) -> tuple[type[Component] | None, bool]:
    """The kind of component in an option's type, and whether the option holds several."""
    origin = get_origin(annotation)
    if origin is None and isinstance(annotation, type):
        return next((kind for kind in KINDS if issubclass(annotation, kind)), None), False
    for argument in get_args(annotation):
        kind, many = component_type(argument)
        if kind is not None:
            return kind, many or origin in (list, tuple, Sequence)
    return None, False


def _refusal(error: ValidationError, node: YamlNode, what: str) -> Exception:
    fault = error.errors()[0]
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not fault["loc"]:
        return node.error(f"{what}: {message}")
    key = str(fault["loc"][0])
    if key not in node.value:
        return node.error(f"{what} needs the option '{key}'")
    value, remedy = node.value[key], ""
    if fault["type"] == "literal_error":
        choices = fault["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        remedy = suggest(str(fault["input"]), choices)
    return value.error(f"'{key}' of {what} cannot be {value.shown()}: {message}", remedy)
