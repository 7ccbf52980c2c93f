"""One instance, from its file to its result."""

from facetd.run.result import Result, write_result
from facetd.run.warming import warm_up

__all__ = ["Result", "warm_up", "write_result"]
