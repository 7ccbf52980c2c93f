"""What a run knows apart from any LP: its model, incumbent, bound, budget and statistics."""
