"""What a caller may plug into a run: helpers, a store for checkpoints, a person who cuts."""
