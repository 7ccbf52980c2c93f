"""The hooks of matching."""

from facetd.api import Problem, Reader, hookimpl
from facetd_plugins.matching import readers
from facetd_plugins.matching.problems import Matching, MaxWeightMatching


@hookimpl
def facetd_problems() -> list[type[Problem]]:
    return [Matching, MaxWeightMatching]


@hookimpl
def facetd_readers() -> list[type[Reader]]:
    return [
        readers.TsplibReader,
        readers.DimacsReader,
        readers.PointTableReader,
        readers.DistanceTableReader,
        readers.EdgeTableReader,
    ]
