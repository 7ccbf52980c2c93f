"""What the daemon and its workers both know of a task: its messages, identity and ending."""
