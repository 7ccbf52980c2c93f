"""One instance, from its file to its result."""

from facetd.run.job import run_file
from facetd.run.result import Result, write_result
from facetd.run.warming import warm_up

__all__ = ["Result", "run_file", "warm_up", "write_result"]
