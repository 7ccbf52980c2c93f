"""The program of a worker: `python -m facetd.workers.child DESCRIPTOR SCRATCH_FOLDER`."""

import contextlib
import signal
import sys
from pathlib import Path

from facetd.workers.parent import Parent, bind_to_parent


def main(descriptor: int, scratch: Path) -> None:
    bind_to_parent(signal.SIGINT)
    # Import before listening: to unpickle a task, the listener would import the same modules too.
    from facetd.workers.serving import serve

    with contextlib.suppress(BrokenPipeError, ConnectionResetError):
        serve(Parent(descriptor), scratch)


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
