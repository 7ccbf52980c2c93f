"""A connection between two processes on one machine, which carries messages and sockets."""

import contextlib
import os
import socket
import threading
from multiprocessing.connection import Connection
from typing import Any


class _SocketFollows:
    """Announces that the next byte of the stream carries a file descriptor."""


class Channel:
    """One end of the connection. Any thread may send, but only one may receive."""

    def __init__(self, end: socket.socket) -> None:
        end.setblocking(True)
        end.set_inheritable(False)
        self._socket = end
        self._connection = Connection(os.dup(end.fileno()))
        self._sending = threading.Lock()

    @property
    def closed(self) -> bool:
        return self._connection.closed

    def fileno(self) -> int:
        return self._connection.fileno()

    def send(self, message: object) -> None:
        """Send anything that can be pickled. Raises `OSError` if the other end has gone."""
        with self._sending:
            self._connection.send(message)

    def send_socket(self, passed: socket.socket) -> None:
        """Give the other process a copy of a socket, which it receives like any message.

        `multiprocessing.reduction.send_handle` cannot be used. On some platforms it waits for an
        acknowledgement, and fails if the other process sends anything else first.
        """
        with self._sending:
            self._connection.send(_SocketFollows())
            socket.send_fds(self._socket, [b"."], [passed.fileno()])

    def has_message(self) -> bool:
        """Whether a message, or the end of the connection, is waiting to be received."""
        return self._connection.poll()

    def receive(self) -> Any:
        """Wait for the next message. Raises `EOFError` or `OSError` if the other end has gone."""
        message = self._connection.recv()
        if not isinstance(message, _SocketFollows):
            return message
        _, descriptors, _, _ = socket.recv_fds(self._socket, 1, 1)
        if not descriptors:
            raise EOFError("the socket that was announced did not arrive")
        return socket.socket(fileno=descriptors[0])

    def shut_down(self) -> None:
        """End the connection, which wakes the threads that wait on it in both processes."""
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._connection.close()
        self._socket.close()
