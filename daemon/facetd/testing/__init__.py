"""Checks of components and models against brute force, for a plugin's own tests."""

from facetd.testing.checks import Report, check_component, check_model, small_instance
from facetd.testing.enumeration import solutions
from facetd.testing.errors import CheckError, IdleWarning

__all__ = [
    "CheckError",
    "IdleWarning",
    "Report",
    "check_component",
    "check_model",
    "small_instance",
    "solutions",
]
