"""The checker of proofs. It uses no LP solver and nothing of the engine: see docs/proofs.md."""
