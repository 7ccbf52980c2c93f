"""The hooks of set partitioning and its relatives."""
