"""The TSP's separators."""
