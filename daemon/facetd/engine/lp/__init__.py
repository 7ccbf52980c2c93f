"""The LP: its rows and columns, its solvers, and bounds that are safe from rounding."""
