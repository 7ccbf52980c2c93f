"""A whole search: reductions, start heuristics, the root, and one tree after each restart."""
