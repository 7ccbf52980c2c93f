"""The daemon: watcher, job store, scheduler and workers. Only `worker` runs plugin code."""
