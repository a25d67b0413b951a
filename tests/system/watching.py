"""What an operator's tools see of a daemon."""

import re

from cluster import eventually
from web import fetch


def scrape(daemon, tls=None):
    """The samples, by their name without `arbiterd_` and with their labels."""
    text = fetch(daemon.http, "/metrics", tls=tls).body.decode()
    return {name: float(value) for name, value in re.findall(r"^arbiterd_(.*) (\S+)$", text, re.M)}


def wait_for_metrics(daemon, expected, tls=None):
    eventually(lambda: {name: value for name, value in scrape(daemon, tls).items()
                        if name in expected}, lambda seen: seen == expected)


def wait_for_readiness(daemon, words="ok\n", tls=None):
    """Until /readyz says these words."""
    reply = eventually(lambda: fetch(daemon.http, "/readyz", status=None, tls=tls),
                       lambda seen: words in seen.body.decode())
    assert reply.status == (200 if words == "ok\n" else 503)
