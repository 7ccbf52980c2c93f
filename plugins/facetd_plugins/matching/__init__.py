"""Matching in general graphs, with degrees and side constraints."""
