"""What the proof checks of the graph problems share. Nothing here is used to solve."""
