"""Supervises the workers of the daemon, and decides which job runs where and for how long."""
