"""The files that are kept in a workspace: results, logs and manual cuts."""
