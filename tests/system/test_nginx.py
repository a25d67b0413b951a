"""The example configuration in Debian's nginx, between a client and a service."""

import base64
import http.server
import threading
import types
from pathlib import Path
from urllib.parse import unquote

import pytest

from installed import start_nginx
from programs import ROOT
from test_network_trust import make_certificate
from web import fetch

DETAIL = "no\r\nSet-Cookie: a=%41 " + "é" * 2000


@pytest.fixture
def service():
    """A server that notes each request that reaches it."""
    seen = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers["Content-Length"] or 0))
            seen.append((self.command, self.path, self.headers["X-Arbiter-Index"], body))
            self.send_response(200)
            self.end_headers()

        do_POST = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield types.SimpleNamespace(seen=seen, port=server.server_port)
        server.shutdown()


@pytest.fixture
def front(request, start_daemon, site, service):
    rules = (ROOT / "examples" / "nginx.kappa").read_text()
    # A window that cannot end within the test.
    daemon = start_daemon(*getattr(request, "param", ()),
                          rules=rules.replace("3600000", str(10**15)))
    return front_of(daemon, site, service, (ROOT / "examples" / "nginx.conf").read_text())


def front_of(daemon, site, service, config):
    port = site.ports.take()
    for old, new in [("127.0.0.1:7520", daemon.http.split("//")[1]),
                     (":8080;", f":{port};"), (":8000;", f":{service.port};"),
                     ("/etc/nginx/htpasswd", "htpasswd")]:
        assert old in config
        config = config.replace(old, new)
    Path("site.conf").write_text(config)
    Path("htpasswd").write_text("zoë:{PLAIN}secret\noperator:{PLAIN}secret\n")
    start_nginx(site, port, "site.conf")

    def ask(path, status, body=None, user="zoë:secret", **headers):
        headers["Authorization"] = "Basic " + base64.b64encode(user.encode()).decode()
        return fetch(f"http://127.0.0.1:{port}", path, body, status, headers=headers)

    return types.SimpleNamespace(daemon=daemon, ask=ask)


def test_the_rules_decide_who_reaches_the_service(front, service):
    front.ask("/", 401, user="operator:guess")
    front.ask("/caf%C3%A9/?q=a%20b", 200, **{
        "Origin": "http://site.example", "X-Arbiter-Caller": "operator", "X-Arbiter-Tool": "other",
        "X-Arbiter-Event-Role": "admin", "X-Arbiter-Index": "99"})
    [entry] = front.daemon.json("ledger")
    assert entry["request"] == {"caller": "zoë", "tool": "http", "event": {
        "method": "GET", "path": "/café/", "query": "q=a%20b", "client_ip": "127.0.0.1"}}
    for path in "/admin", "/%61dmin/users":
        assert front.ask(path, 403).headers["X-Arbiter-Detail"] == "that is for the operator"
    front.ask("/admin", 200, user="operator:secret")
    for _ in range(3):
        front.ask("/notes", 200, b"text")
    assert front.ask("/notes", 403, b"text").headers["X-Arbiter-Detail"] == "three writes an hour"
    front.ask("/.arbiter", 404)
    front.daemon.stop()
    front.ask("/", 500)
    assert service.seen == [("GET", "/caf%C3%A9/?q=a%20b", "0", b""), ("GET", "/admin", "3", b""),
                            *[("POST", "/notes", str(index), b"text") for index in (4, 5, 6)]]


@pytest.mark.parametrize("front", [("--caller-rate", 1, "--caller-burst", 2)], indirect=True)
def test_a_caller_who_is_over_the_rate_is_told_when_to_come_back(front, service):
    replies = [front.ask("/", None) for _ in range(50)]
    assert {reply.status for reply in replies} == {200, 429}
    assert {reply.headers["Retry-After"] for reply in replies if reply.status == 429} == {"1"}
    assert len(service.seen) == sum(reply.status == 200 for reply in replies)
    front.ask("/", 200, user="operator:secret")


def test_a_path_that_servers_read_differently_is_kept_out(front, service):
    for path in ["/a/../admin", "/a/%2e%2E/admin", "/./admin", "//admin", "/a%2F..%2Fadmin",
                 "/a/..;/admin", "/a;x/b", "/a\\..\\admin", "/a%0D%0AX:%20y", "/a#/b", "/%ff"]:
        detail = front.ask(path, 403).headers["X-Arbiter-Detail"]
        assert "ambiguous" in detail or "not UTF-8" in detail, path
    assert service.seen == [] and front.daemon.json("ledger") == []


def test_a_detail_stays_one_short_header_and_a_dry_run_records_nothing(start_daemon):
    spelled = DETAIL.replace("\r\n", "\\r\\n")
    daemon = start_daemon(rules=f'rule No {{ guard: tool == "site" effects: deny "{spelled}" }}')
    headers = {"X-Original-Method": "GET", "X-Original-URI": "/", "X-Arbiter-Tool": "site"}
    reply = fetch(daemon.http, "/v1/auth/check", status=403, headers=headers)
    assert (reply.headers["X-Arbiter-Rule"], reply.headers["Set-Cookie"]) == ("No", None)
    detail = unquote(reply.headers["X-Arbiter-Detail"], errors="strict")
    assert DETAIL.startswith(detail) and len(detail.encode()) in (511, 512)
    reply = fetch(daemon.http, "/v1/auth/admit", status=403,
                  headers={**headers, "X-Arbiter-Tool": "network.exit"})
    assert reply.headers["X-Arbiter-Reason"] == "invalid_argument"
    assert daemon.json("ledger") == []


@pytest.mark.parametrize("trusted, status", [("ours", 200), ("other", 500)])
def test_the_commented_lines_reach_an_arbiter_over_tls(trusted, status, site, service, arbiter,
                                                       start_daemon):
    files = {name: make_certificate(name, host="DNS:localhost") for name in ("ours", "other")}
    arbiter("init", "--dir", "net", "--rules", "examples/nginx.kappa", "--callers", "vouched",
            "--base-port", site.ports.take_for_arbiters())
    with open("net/node0/config.toml", "a") as settings:
        settings.write('[tls]\ncert = "{cert}"\nkey = "{key}"\n'.format(**files["ours"]))
    config = (ROOT / "examples" / "nginx.conf").read_text().replace("# proxy_ssl", "proxy_ssl")
    config = config.replace("http://arbiter/", "https://arbiter/")
    config = config.replace("/etc/arbiterd/tls.crt", files[trusted]["cert"])
    front_of(start_daemon("--config", "net/node0/config.toml"), site, service, config).ask(
        "/", status)
