"""The hooks of set partitioning and its relatives."""

from facetd.api import Problem, Reader, hookimpl
from facetd_plugins.set_partitioning import problems, readers


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [problems.SetPartitioning, problems.SetPacking, problems.SetCovering]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [readers.OrLibraryReader]
