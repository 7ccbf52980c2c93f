"""The variables: their pool and bounds, which of them are in the LP, pricing and fixing."""
