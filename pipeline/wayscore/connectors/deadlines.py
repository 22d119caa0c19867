"""Replies that must arrive within a socket's timeout as a whole, and not only byte by byte.

A timeout starts anew with every byte, so a server that drips would never meet it. Python already
holds a TLS handshake, and the sending of a request, to the timeout as a whole.
"""

import http.client
import io
import socket
import time
import urllib.request
from functools import cache
from typing import Any


class _Reader(io.RawIOBase):
    def __init__(self, raw: io.RawIOBase, connection: socket.socket) -> None:
        self._raw, self._connection = raw, connection
        self._timeout_s = connection.gettimeout()
        self._deadline = None if self._timeout_s is None else time.monotonic() + self._timeout_s
        self.is_in_head = True
        self._has_begun = False

    def readable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._raw.fileno()

    def readinto(self, buffer: Any) -> int | None:
        if self._deadline is None:
            return self._raw.readinto(buffer)
        if (left_s := self._deadline - time.monotonic()) <= 0:
            raise TimeoutError("timed out")
        self._connection.settimeout(left_s)
        try:
            count = self._raw.readinto(buffer)
        finally:
            self._connection.settimeout(self._timeout_s)
        # http.client would take the end of the stream for the end of the headers.
        if not count and self.is_in_head and self._has_begun:
            raise http.client.IncompleteRead(b"")
        self._has_begun = True
        return count

    def lift_deadline(self) -> None:
        self._deadline = None

    def close(self) -> None:
        self._raw.close()
        super().close()


class TimedReply(http.client.HTTPResponse):
    """All of it must arrive in time. A proxy's answer to CONNECT is read through this too."""

    def __init__(self, sock: socket.socket, *arguments: Any, **options: Any) -> None:
        super().__init__(sock, *arguments, **options)
        self._reader = _Reader(self.fp.detach(), sock)
        self.fp = io.BufferedReader(self._reader)

    def begin(self) -> None:
        super().begin()
        self._reader.is_in_head = False

    def _read_status(self) -> tuple[str, int, str]:
        """http.client waits on after a 100, but would take a 102 or a 103 for the answer."""
        version, status, reason = super()._read_status()  # type: ignore[misc]
        return version, http.client.CONTINUE if 102 <= status < 200 else status, reason


class TimedHead(TimedReply):
    """Its status line and headers must arrive in time. A long body has limits of its own."""

    def begin(self) -> None:
        super().begin()
        self._reader.lift_deadline()


@cache
def replying_with(connection: Any, reply: type[TimedReply]) -> Any:
    """Return a subclass of a connection class of http.client or urllib3."""
    if connection.response_class is reply:
        return connection
    return type(connection.__name__, (connection,), {"response_class": reply})


class _Handler(urllib.request.HTTPHandler, urllib.request.HTTPSHandler):
    def do_open(self, http_class: Any, req: Any, **options: Any) -> http.client.HTTPResponse:
        return super().do_open(replying_with(http_class, TimedReply), req, **options)


def post(url: str, content: bytes, *, timeout_s: float) -> http.client.HTTPResponse:
    """Do as `urlopen` does, for a short reply. It needs no package of the `build` extra."""
    opener = urllib.request.build_opener(_Handler)
    reply: http.client.HTTPResponse = opener.open(url, content, timeout_s)
    return reply
