"""The tree: its nodes, the bounding of one node, branching, and the order of the nodes."""
