"""Exceptions that pass between the layers of the engine, and never leave it."""

from facetd.api import InvalidSolutionError


class StoppedError(Exception):
    """Unwinds the search when its budget has run out."""


class RefusedLiftError(InvalidSolutionError):
    """A reduced model accepts a solution that the original does not."""


class UnboundedLpError(Exception):
    """The root LP has no optimum, so the model is unbounded or infeasible."""
