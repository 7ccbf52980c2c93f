"""Set partitioning and its relatives: packing, covering and maximum clique."""
