"""Parallel search, after Eső (1999), section 5.1.

The process that runs a job coordinates: it owns the open nodes and works on them too. Helpers take
a node for a slice of time, and return what is still open below it.
"""
