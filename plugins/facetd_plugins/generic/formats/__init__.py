"""What the problems' readers and writers share."""
