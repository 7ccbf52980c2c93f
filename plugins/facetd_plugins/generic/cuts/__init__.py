"""Cuts that need nothing but the rows, so that any strategy can list them as its last tier."""
