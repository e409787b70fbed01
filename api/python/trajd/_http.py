"""Requests to a daemon, through the standard library. No redirect or proxy sees the token."""
from __future__ import annotations

import contextlib
import http.client
import json
import os
import socket
import ssl
import urllib.parse
from typing import Any, Iterable, Iterator, Mapping

from ._error import Error, failure, invalid

_CONNECT_SECONDS = 15
# A daemon may take long to read the first frame of a large file, which it does before it answers.
_SILENCE_SECONDS = 600
_BROKEN = (OSError, http.client.HTTPException)


class _UnixConnection(http.client.HTTPConnection):
    def __init__(self, path: str) -> None:
        super().__init__("localhost")
        self._path = path

    def connect(self) -> None:
        self.sock = socket.socket(socket.AF_UNIX)
        self.sock.settimeout(_CONNECT_SECONDS)
        self.sock.connect(self._path)


def _token_of(given: str | None) -> str | None:
    token = given or os.environ.get("TRAJD_TOKEN")
    path = os.environ.get("TRAJD_TOKEN_FILE")
    if not token and path:
        try:
            with open(path, encoding="utf-8-sig", errors="replace") as file:
                token = file.read(4096)
        except OSError as error:
            raise invalid("token", f"cannot read TRAJD_TOKEN_FILE: {error.strerror}") from None
    if token and not (token.isascii() and token.strip().isprintable() and len(token.split()) == 1):
        raise invalid("token", "the token must be one word of ASCII characters")
    return token.strip() if token else None


def _split(url: str) -> urllib.parse.SplitResult:
    """A bad URL is not repeated, since it may hold a password."""
    with contextlib.suppress(ValueError):
        parts = urllib.parse.urlsplit(url if "://" in url else "http://" + url)
        if (parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
                and not ("@" in parts.netloc or parts.query or parts.fragment)):
            return parts
    raise invalid("url", "the server must be like http://HOST:PORT, https://HOST:PORT or "
                  "unix:PATH, with no user and no query")


class Server:
    def __init__(self, url: str, token: str | None, ca_file: str | None) -> None:
        self.url = url
        self._socket = url[len("unix:"):] if url.startswith("unix:") else None
        self._parts = _split("localhost" if self._socket else url)
        self._token = _token_of(token)
        self._ca_file = ca_file

    def _connect(self) -> http.client.HTTPConnection:
        connection: http.client.HTTPConnection
        if self._socket:
            connection = _UnixConnection(self._socket)
        elif self._parts.scheme == "https":
            connection = http.client.HTTPSConnection(
                self._parts.netloc, timeout=_CONNECT_SECONDS,
                context=ssl.create_default_context(cafile=self._ca_file))
        else:
            connection = http.client.HTTPConnection(self._parts.netloc, timeout=_CONNECT_SECONDS)
        try:
            connection.connect()
        except BaseException:
            connection.close()
            raise
        connection.sock.settimeout(_SILENCE_SECONDS)
        return connection

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except _BROKEN as error:
            advice = ("; ca_file names the certificate to trust"
                      if isinstance(error, ssl.SSLCertVerificationError) else "")
            raise failure("unreachable", f"cannot talk to {self.url}: {error}{advice}") from None

    def _send(self, connection: http.client.HTTPConnection, body: Iterable[bytes],
              is_chunked: bool) -> None:
        """A daemon may refuse a body before its end, and its answer then says why."""
        for piece in filter(None, body):
            try:
                connection.send(b"%x\r\n%b\r\n" % (len(piece), piece) if is_chunked else piece)
            except OSError:
                return
        if is_chunked:
            with contextlib.suppress(OSError):
                connection.send(b"0\r\n\r\n")

    def _not_trajd(self, status: int) -> Error:
        return failure("unreachable",
                       f"{self.url} answered with status {status}, but not as trajd does")

    def _refusal(self, status: int, text: bytes) -> Error:
        try:
            problem = json.loads(text)
            if status == 401 and not self._token:
                problem["detail"] += "; give token, or set TRAJD_TOKEN"
            return Error(problem)
        except (ValueError, KeyError, TypeError):
            return self._not_trajd(status)

    def pieces(self, method: str, route: str, body: Iterable[bytes] = (),
               headers: Mapping[str, str] | None = None) -> Iterator[bytes]:
        """Gives the answer as it arrives. A body without a Content-Length is sent in chunks."""
        lines = {"Content-Length": "0"} if headers is None else dict(headers)
        is_chunked = "Content-Length" not in lines
        if is_chunked:
            lines["Transfer-Encoding"] = "chunked"
        if self._token:
            lines["Authorization"] = "Bearer " + self._token
        with self._talking():
            connection = self._connect()
        with contextlib.closing(connection):
            with self._talking():
                connection.putrequest(method, self._parts.path.rstrip("/") + route)
                for name, value in lines.items():
                    connection.putheader(name, value)
                connection.endheaders()
            self._send(connection, body, is_chunked)
            with self._talking(), connection.getresponse() as answer:
                if answer.status // 100 != 2:
                    raise self._refusal(answer.status, answer.read(1 << 20))
                yield from iter(lambda: answer.read(1 << 20), b"")
                if answer.length:
                    raise http.client.HTTPException("its answer broke off")

    def call(self, method: str, route: str, body: Iterable[bytes] = (),
             headers: Mapping[str, str] | None = None) -> dict[str, Any]:
        text = b"".join(self.pieces(method, route, body, headers))
        with contextlib.suppress(ValueError):
            answer = json.loads(text)
            if isinstance(answer, dict):
                return answer
        raise self._not_trajd(200)
