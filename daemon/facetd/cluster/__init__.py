"""Workers on a Dask cluster, for whole jobs or for the subtrees of a job that runs here.

    cluster = connect("tcp://127.0.0.1:8786", plugin_folder)   # or raises InputError
    cluster.capacity()      # how many jobs it can run at once; 0 without its scheduler
    result = cluster.run(Order(name, data, sidecar, texts, strategy), checkpoints, ...)
    pool = WorkerPool([cluster.workers()], briefing)        # helpers for a search
    cluster.close()

A `Cluster` may be used from many threads. `run` blocks, so give each job a thread; see there for
progress, cancels and losses. The drop-in plugins are read again for each job.

Each thread of a Dask worker is a worker slot, which holds one process of `facetd.workers`. Models
are not thread-safe, and a crash must not take the Dask worker along. A slot keeps its process for
a while after a job, so that the next job finds its kernels loaded.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from facetd.workers.messages import Order

if TYPE_CHECKING:
    from facetd.cluster.client import Cluster

__all__ = ["Order", "connect"]


def connect(
    address: str,
    plugin_folder: Path | None = None,
    *,
    warn: Callable[[str], object] = lambda message: None,
    timeout: float = 10.0,
) -> Cluster:
    """Connect to a Dask scheduler at `tls://`, at `tcp://` on loopback, or at `insecure://`.

    Raises `InputError` for another address, a missing extra, a scheduler that does not answer and
    a worker with other versions. `warn` hears, in any thread, of later workers that are unfit.
    """
    from facetd.api import InputError
    from facetd.cluster.address import dask_address

    address = dask_address(address)
    try:
        from facetd.cluster.client import Cluster
    except ModuleNotFoundError as error:
        remedy = "Install it with: pip install 'facetd[cluster]'"
        raise InputError(f"a cluster needs Dask, and {error.name} is missing", remedy) from None
    return Cluster(address, plugin_folder, warn, timeout)
