"""A small HTTP client, which sends the headers that it is given and knows no proxy."""

import http.client
import json
import types
from urllib.parse import urlsplit

from programs import PATIENCE_S


def connect(url, tls=None):
    address = urlsplit(url).netloc
    if tls:
        return http.client.HTTPSConnection(address, timeout=PATIENCE_S, context=tls)
    return http.client.HTTPConnection(address, timeout=PATIENCE_S)


def send(connection, path, body=None, headers=None, method=None):
    """A body makes it a POST, and is written as JSON unless it is bytes."""
    if body is not None:
        headers = {"Content-Type": "application/json", **(headers or {})}
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
    connection.request(method or ("GET" if body is None else "POST"), path, body, headers or {})


def receive(connection):
    response = connection.getresponse()
    body = response.read()
    is_json = body and response.headers["Content-Type"] == "application/json"
    return types.SimpleNamespace(status=response.status, headers=response.headers, body=body,
                                 json=json.loads(body) if is_json else None)


def fetch(url, path, body=None, status=200, tls=None, **options):
    """One request. Checks the status, unless that is None."""
    connection = connect(url, tls)
    try:
        send(connection, path, body, **options)
        reply = receive(connection)
    finally:
        connection.close()
    assert status in (None, reply.status), (reply.status, reply.headers.items(), reply.body[:500])
    return reply
