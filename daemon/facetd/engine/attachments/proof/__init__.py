"""The engine's side of a proof run: what it leaves out, and the record of what it did."""
