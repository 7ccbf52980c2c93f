"""Components that serve every problem."""
