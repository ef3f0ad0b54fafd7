"""Ports that stay one test's own, even while nothing listens on them."""
import socket

FREE_PORTS = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0"]  # For train, or a server.


class Ports:
    """Each is held by a socket that never listens. The kernel then gives the port to nobody who
    asks for any free one, but a server that names it, with SO_REUSEADDR, may listen there."""

    def __init__(self) -> None:
        self._holders: list[socket.socket] = []

    def take(self) -> int:
        holder = socket.socket()
        self._holders.append(holder)
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        return int(holder.getsockname()[1])

    def close(self) -> None:
        for holder in self._holders:
            holder.close()
