"""What the problems' checks of proofs share."""
