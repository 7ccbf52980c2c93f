"""The weighted blossom algorithm, and the check of its dual solution."""
