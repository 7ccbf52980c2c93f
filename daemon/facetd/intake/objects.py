"""Instances that are objects of other libraries, which are not imported to find that out."""

import sys
from typing import Any

from facetd.intake.frame import FrameSource
from facetd.intake.graph import NetworkxSource
from facetd.intake.options import IntakeOptions

ObjectSource = FrameSource | NetworkxSource


def is_frame(given: object) -> bool:
    return _is_a(given, "pandas", "DataFrame")


def is_graph(given: object) -> bool:
    return _is_a(given, "networkx", "Graph")


def object_source(frame_or_graph: Any, options: IntakeOptions) -> ObjectSource:
    return (FrameSource if is_frame(frame_or_graph) else NetworkxSource)(frame_or_graph, options)


def _is_a(given: object, module: str, name: str) -> bool:
    """An object of a class cannot exist before the module of that class has been imported."""
    return isinstance(given, getattr(sys.modules.get(module), name, ()))
