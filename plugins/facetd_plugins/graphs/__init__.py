"""Graph and geometry kernels, and file formats, that several problems share."""

from facetd_plugins.graphs.edges import edge_ends, edge_keys

__all__ = ["edge_ends", "edge_keys"]
