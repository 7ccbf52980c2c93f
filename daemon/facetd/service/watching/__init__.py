"""Notices new and changed instances, strategies and plugins, and decides when they are whole."""
