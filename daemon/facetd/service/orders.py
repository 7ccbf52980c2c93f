"""What reaches a worker while it is at a task."""

import queue
import socket
import threading
from dataclasses import dataclass, field


@dataclass
class Orders:
    stop: threading.Event = field(default_factory=threading.Event)
    for_now: bool = False
    """Whether the job is to go on later."""
    may_borrow: bool = False
    """Whether the job may have helpers on the cluster."""
    lines: queue.SimpleQueue[socket.socket] = field(default_factory=queue.SimpleQueue)
    """To the job's helpers or, in a helper, to the job."""
