"""Heuristics for set partitioning, covering and packing."""
