"""The checker of proofs. It uses no LP solver and nothing of the engine.

docs/reference/proof-format.md specifies what it checks.
"""
