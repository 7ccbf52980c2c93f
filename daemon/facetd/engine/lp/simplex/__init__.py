"""A dual simplex method for LPs that are changed a little and solved again many times.

In its kernels, `x + 0` widens an unsigned index or a constant to a plain 64-bit integer. numba
would otherwise mix signed and unsigned numbers into floats, or compile a callee once for each type.
"""

from facetd.engine.lp.simplex.solver import Simplex

__all__ = ["Simplex"]
