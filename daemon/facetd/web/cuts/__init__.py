"""The page for cuts by hand, and its routes."""
