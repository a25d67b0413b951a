"""A TCP relay on loopback, for what a client cannot do to its own connections."""

import contextlib
import select
import socketserver
import threading


class Relay(socketserver.ThreadingTCPServer):
    """Joins each connection to `address` with the socket that `dial()` then gives."""

    daemon_threads = True

    def __init__(self, dial):
        super().__init__(("127.0.0.1", 0), None)
        self.dial = dial
        self.address = "{}:{}".format(*self.server_address)
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def finish_request(self, request, client_address):
        with contextlib.suppress(OSError), self.dial() as onward:
            ends = {request: onward, onward: request}
            while data := (ready := select.select(list(ends), [], [])[0][0]).recv(1 << 16):
                ends[ready].sendall(data)

    def close(self):
        self.shutdown()
        self.server_close()
