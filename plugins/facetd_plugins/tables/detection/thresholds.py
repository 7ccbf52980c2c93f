"""The numbers at which the rules change their minds."""

MOST_COORDINATES = 3
"""A table with no more columns of numbers may be a list of points, edges or items."""
SPREAD_OF_COSTS = 20.0
"""Columns whose typical numbers differ by more than this factor measure different things."""
TELLING_ROWS = 4
"""From so many rows on, it is no accident if a column counts up or holds only whole numbers."""
DENSITY_OF_NODES = 0.8
"""Numbers that take up this share of their range look like ids more than like coordinates."""
SHARE_OF_COSTS = 0.5
"""So many of a list's last cells must be numbers, for the rest to get an error of their own."""
OBLONG_OF_RECORDS = 10
"""A table with so many rows for each column is more often a list of records than of costs."""
