"""General mixed-integer linear programs."""
