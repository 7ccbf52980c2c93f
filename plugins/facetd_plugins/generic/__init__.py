"""Components that serve every problem, and what the problems' readers and checks share."""
