"""facetd: an exact branch-and-cut solver."""
