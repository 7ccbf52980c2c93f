"""Worker processes: the one layer that `--workers`, the cluster and the daemon all build on.

- `channel` carries the `messages` between two processes, and `link` does so in the background.
- `process` starts and ends a child process, and `parent` is the child's view of its parent.
- `pool` gathers the helpers of one search from any sources, of which `local` has the simplest.
- `helper` searches the subtrees that a pool sends.
- `child` and `serving` are the program of a worker that does not belong to a daemon.

This file imports nothing, so that workers can be started before anything slow is loaded.
"""
