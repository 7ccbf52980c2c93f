"""Steiner trees in graphs."""
