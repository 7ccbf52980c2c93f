"""A dual simplex method for LPs that are changed a little and solved again many times."""

from facetd.engine.simplex.solver import Simplex

__all__ = ["Simplex"]
