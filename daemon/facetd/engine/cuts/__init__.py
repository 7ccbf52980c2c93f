"""The cuts: separation, selection, the pool, and when to stop cutting."""
