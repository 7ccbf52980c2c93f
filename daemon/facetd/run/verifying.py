"""`facetd.verify`: reads an instance as its run did, and hands it to the checker."""

import json
import math
import os
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from facetd.api import InfeasibleError, InputError, Model, ProofError
from facetd.entry_points import is_built_in
from facetd.intake import FileSource, open_source
from facetd.intake.graph import NetworkxSource
from facetd.intake.objects import ObjectSource, object_source
from facetd.proof.certificate import FILE_NAME, MAX_BYTES, Certificate, malformed
from facetd.proof.checks import Judge
from facetd.proof.claims import Claims, check
from facetd.registry import Registry
from facetd.run.answer import in_model_labels
from facetd.run.blame import blaming
from facetd.run.objects import graph_model
from facetd.run.result import RESULT_FILE, Result
from facetd.strategy.builder import Strategy, build, describe, proof_checks
from facetd.strategy.document import READING_KEYS
from facetd.strategy.library import Library


@dataclass
class Verification:
    """What the checker found. The numbers are exact, and None where nothing finite is proven."""

    holds: bool = False
    failure: str | None = None
    status: str | None = None
    objective: Fraction | None = None
    bound: Fraction | None = None
    absolute_gap: Fraction | None = None
    """The distance between the two."""
    nodes: int = 0
    cuts: int = 0
    reading: dict[str, Any] = field(default_factory=dict)
    """The problem, the reader and their options, which say what the file means."""
    third_party: list[str] = field(default_factory=list)
    """The code from outside facetd that the answer relies on."""


def verify_with(
    registry: Registry, instance: Path | Model | Any, result: Result | str | os.PathLike[str]
) -> Verification:
    entries, certificate, name = _load(result)
    claims, header = Claims.of(entries), certificate.header
    found = Verification(status=claims.status, nodes=len(header.nodes), cuts=len(header.cuts))
    found.reading = {str(key): value for key, value in header.reading.items()}
    trusted: list[type[Any]] = []
    try:
        if isinstance(instance, Model):
            model, found.reading = instance, {"problem": instance.problem}
        else:
            strategy = _agreed_reading(registry, found.reading, header.instance_sha256, entries)
            source = _opened(instance, strategy, header.instance_sha256)
            model = _read(registry, source, strategy, trusted)
            if not isinstance(source, FileSource) and isinstance(entries.get("solution"), dict):
                solution = in_model_labels(
                    entries["solution"], strategy.definition, model, source.originals
                )
                claims = Claims.of(entries | {"solution": solution})
        if claims.problem != model.problem:
            raise ProofError(f"the result is for {claims.problem}, the proof for {model.problem}")
        with blaming(f"the check of {model.problem} proofs"):
            judge = Judge(proof_checks(registry, model.problem), model)
        try:
            proven = check(judge, certificate, claims)
        except InputError as error:
            error.file = name
            raise
        finally:
            trusted += [type(judge.instance), *map(type, judge.used.values())]
    except ProofError as error:
        found.failure = str(error)
    else:
        found.holds = True
        found.objective, found.bound = (None if abs(v) == math.inf else Fraction(v) for v in proven)
        if found.objective is not None and found.bound is not None:
            found.absolute_gap = abs(found.objective - found.bound)
    plugins = {entry.component: entry.plugin for entry in registry.entries()}
    plugins |= dict(registry.proof_checks())
    found.third_party = [
        f"{code.__name__} of the plugin {plugins[code]}"
        for code in trusted
        if not is_built_in(code.__module__)
    ]
    return found


def _load(result: Result | str | os.PathLike[str]) -> tuple[dict[str, Any], Certificate, str]:
    name = FILE_NAME if isinstance(result, Result) else str(Path(result, FILE_NAME))
    try:
        if isinstance(result, Result):
            entries, packed = result.model_dump(mode="json"), result.files.get(FILE_NAME)
        else:
            entries = _entries(Path(result, RESULT_FILE))
            packed = _content(Path(name)) if entries.get("proof") else None
        if not isinstance(packed, bytes):
            place = None if isinstance(result, Result) else str(result)
            raise InputError("the result has no proof", "Solve again with --proof.", file=place)
        certificate = Certificate.from_bytes(packed)
    except InputError as error:
        error.file = error.file or name
        raise
    return entries, certificate, name


def _entries(path: Path) -> dict[str, Any]:
    try:
        entries = json.loads(_content(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"not JSON: {error}", "Copy it again.", file=str(path)) from None
    if not isinstance(entries, dict):
        raise InputError("not a result of facetd", "Copy it again.", file=str(path))
    return entries


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES or not path.is_file():
            raise InputError(f"not a file of at most {MAX_BYTES:,} bytes", file=str(path))
        return path.read_bytes()
    except OSError as error:
        remedy = "Give the folder that a run with --proof wrote."
        raise InputError(f"cannot be read: {error.strerror}", remedy, file=str(path)) from None


def _agreed_reading(
    registry: Registry, reading: dict[str, Any], sha256: str | None, entries: dict[str, Any]
) -> Strategy:
    """Options change the instance, so a certificate may have none that its result does not show."""
    if sha256 is None:
        cause = "the proof is of a model from arrays, not of a file"
        raise InputError(cause, "Pass that model to facetd.verify.")
    proven = _strategy(registry, reading, "the certificate")
    if proven.reader is None and "input" not in reading:
        raise malformed("it names no reader")
    if entries.get("input_sha256") != sha256:
        raise ProofError("the result and the proof are for different files")
    if not isinstance(resolved := entries.get("resolved_strategy"), dict):
        raise ProofError("the result has no resolved_strategy")
    shown = _strategy(registry, {key: resolved.get(key) for key in READING_KEYS}, "the result")
    reader = proven.reader and (shown.reader or type(proven.reader)())
    expected = shown.data | {"read": describe(reader) if reader else proven.data["read"]}
    for key in READING_KEYS:
        if proven.data[key] != expected[key]:
            raise ProofError(f"the proof's `{key}` is not that of the result's resolved_strategy")
    return proven


def _strategy(registry: Registry, reading: dict[str, Any], whose: str) -> Strategy:
    try:
        return build(Library(None).resolve(reading), registry)
    except InputError as error:
        cause = f"the instance cannot be read as {whose} says: {error.cause}"
        raise InputError(cause, error.remedy) from None


def _opened(
    instance: Path | Any, strategy: Strategy, sha256: str | None
) -> FileSource | ObjectSource:
    if isinstance(instance, Path):
        file = open_source(instance, strategy.intake)
        if file.sha256 != sha256:
            raise ProofError(f"{file.name} is not the file that was solved: its SHA-256 differs")
        return file
    source = object_source(instance, strategy.intake)
    if source.digest() != sha256:
        raise ProofError(f"this is not the {source.name} that was solved: its SHA-256 differs")
    return source


def _read(
    registry: Registry,
    source: FileSource | ObjectSource,
    strategy: Strategy,
    trusted: list[type[Any]],
) -> Model:
    try:
        if isinstance(source, NetworkxSource):
            trusted.append(type(strategy.definition))
            with blaming(registry.entry_of(strategy.definition)):
                return strategy.definition.configure(graph_model(source, strategy, registry))
        if strategy.reader is None:
            raise malformed("it names no reader")
        trusted += [type(strategy.reader), type(strategy.definition)]
        with blaming(registry.entry_of(strategy.reader)):
            return strategy.definition.configure(strategy.reader.read(source, strategy.problem))
    except InfeasibleError as error:
        raise ProofError(f"the reader gives no instance to check: {error}") from None
    except InputError as error:
        error.file = error.file or source.name
        raise
