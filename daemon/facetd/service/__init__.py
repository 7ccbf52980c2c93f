"""The daemon. Its folders are layers, and each imports only those before it.

- `workspace`, `store` and `storage`: the folders, the job store, and results and logs. The commands
  and the page use them too.
- `tasks`: what the daemon and its workers both know of a task, such as messages and checkpoints.
- `watching`: notices new instances, strategies and plugins.
- `worker`: runs inside a worker process. It alone runs plugin code.
- `scheduling`: supervises the workers and gives them jobs. It does not import `worker`.
- `daemon`: the loop of `facetd serve`, which puts them together.
"""
