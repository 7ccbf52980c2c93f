"""Maximum cut, on edge variables with cycle inequalities."""
