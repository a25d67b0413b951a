"""One HTTP exchange with one arbiter, bounded in time and size. It knows no proxy or redirect."""

import contextlib
import http.client
import socket
import ssl
import threading
import time
from urllib.parse import urlsplit

from .cbor import Item
from .errors import Refused, Undecided, VerificationError
from .values import parse_object

MAX_REPLY_BYTES = 64 << 20
LONGEST_HINT_MS = 86_400_000


def _hang_up(connected: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connected.shutdown(socket.SHUT_RDWR)


class Endpoint:
    def __init__(self, url: str, tls: ssl.SSLContext | None) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.query:
            raise ValueError(f"{url!r} is not like http://HOST:PORT or https://HOST:PORT")
        if tls and parts.scheme == "http":
            raise ValueError(f"{url} would not use the TLS context: write https")
        self.url = url
        self._host = parts.hostname
        self._port = parts.port or (443 if parts.scheme == "https" else 80)
        self._prefix = parts.path.rstrip("/")
        self._tls = (tls or ssl.create_default_context()) if parts.scheme == "https" else None

    def call(self, target: str, body: bytes | None, timeout_s: float) -> dict[str, Item]:
        """Raises Undecided if another try may do better, and Refused if not."""
        try:
            status, text = self._exchange(target, body, timeout_s)
        except ssl.SSLCertVerificationError as cause:
            raise Refused("tls", f"{self.url}: {cause}") from cause
        except (OSError, http.client.HTTPException, ValueError) as cause:
            is_not_http = type(cause) is http.client.BadStatusLine
            why = "it does not speak HTTP; is it the gRPC port?" if is_not_http else repr(cause)
            raise Undecided(f"{self.url}: {why}") from cause
        try:
            reply = parse_object(text, "the reply")
        except VerificationError:
            raise Undecided(f"{self.url}: status {status}, without a JSON object") from None
        if status == 200:
            return reply
        code, message = str(reply.get("error", status)), f"{self.url}: {reply.get('message')}"
        if status == 429 or status >= 500:
            silence = Undecided(f"{code}: {message}")
            if isinstance(wait_ms := reply.get("retry_after_ms"), int):
                silence.retry_after_s = min(max(wait_ms, 0), LONGEST_HINT_MS) / 1000
            raise silence
        raise Refused(code, message)

    def _exchange(self, target: str, body: bytes | None, timeout_s: float) -> tuple[int, bytes]:
        deadline = time.monotonic() + timeout_s
        connection = (
            http.client.HTTPSConnection(self._host, self._port, timeout=timeout_s,
                                        context=self._tls)
            if self._tls else http.client.HTTPConnection(self._host, self._port, timeout_s))
        with contextlib.ExitStack() as cleanup:
            cleanup.callback(connection.close)
            connection.connect()
            # A socket's timeout is for each read, so a trickle of bytes would never reach it.
            twin = cleanup.enter_context(
                socket.fromfd(connection.sock.fileno(), connection.sock.family, socket.SOCK_STREAM))
            watchdog = threading.Timer(deadline - time.monotonic(), _hang_up, [twin])
            watchdog.start()
            cleanup.callback(watchdog.join)
            cleanup.callback(watchdog.cancel)
            connection.request("GET" if body is None else "POST", self._prefix + target, body,
                               {} if body is None else {"Content-Type": "application/json"})
            response = cleanup.enter_context(connection.getresponse())
            text = response.read(MAX_REPLY_BYTES + 1)
        if len(text) > MAX_REPLY_BYTES:
            raise ValueError("the reply has more than 64 MiB")
        return response.status, text
