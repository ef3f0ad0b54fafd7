"""A TCP relay on loopback, which a test can make into a bad network."""
import socket
import threading
from contextlib import suppress
from typing import Callable, Optional

from .speaker import connect


class Relay:
    """Use it in a `with`. Its faults are switched by setting attributes."""

    def __init__(self, target: str):
        self.target = target
        self.partitioned = False  # Connections that meet this carry nothing, ever, and stay open.
        self.repeats_lines = False  # Each line after a client's first is delivered twice.
        # The first reply for which this is true is lost, with its connection.
        self.loses_reply: Optional[Callable[[bytes], bool]] = None
        self.replies_lost = 0
        self._sockets: list[socket.socket] = []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self) -> "Relay":
        return self

    def __exit__(self, *_: object) -> None:
        self._shut(self._listener)
        self.cut()

    @staticmethod
    def _shut(*sockets: socket.socket) -> None:
        for each in sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def cut(self) -> None:
        """Closes every connection, at both ends."""
        sockets, self._sockets = self._sockets, []
        self._shut(*sockets)

    def _accept(self) -> None:
        while self._listener.fileno() >= 0:
            with suppress(OSError):
                self._join(self._listener.accept()[0])

    def _join(self, client: socket.socket) -> None:
        try:
            server = connect(self.target)
        except OSError:
            self._shut(client)
            return
        severed = threading.Event()
        for source, sink in ((client, server), (server, client)):
            source.settimeout(None)
            source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._sockets.append(source)
            threading.Thread(target=self._carry, args=(source, sink, source is server, severed),
                             daemon=True).start()

    def _carry(self, source: socket.socket, sink: socket.socket, is_reply: bool,
               severed: threading.Event) -> None:
        between_lines = False
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if self.partitioned:
                    severed.set()
                if severed.is_set():
                    continue
                loses = self.loses_reply
                if is_reply and loses is not None and loses(data):
                    self.loses_reply = None
                    self.replies_lost += 1
                    break
                whole = between_lines and data.endswith(b"\n")
                sink.sendall(data * 2 if self.repeats_lines and whole and not is_reply else data)
                between_lines = data.endswith(b"\n")
        if not severed.is_set():
            self._shut(source, sink)
