"""Certificates that change under a running arbiter."""

import os
import shutil
import signal
import socket
import ssl
import subprocess
from pathlib import Path
from urllib.parse import urlsplit

from cluster import Etcd, eventually, start_all
from programs import PATIENCE_S
from test_network_trust import client_flags, make_certificate
from watching import scrape, wait_for_metrics, wait_for_readiness

FAILING = 'certificate_reload_failing{section="tls"}'
RELOADS = 'certificate_reloads_total{section="tls"}'


def install(files, folder):
    """Copies over the files of this folder. Gives the settings that name them."""
    os.makedirs(folder, exist_ok=True)
    return {name: os.path.abspath(shutil.copy(path, f"{folder}/{name}"))
            for name, path in files.items()}


def section(name, files):
    return {f"{name}.{setting}": path for setting, path in files.items()}


def context_of(files):
    context = ssl.create_default_context(cafile=files["ca"])
    context.load_cert_chain(files["cert"], files["key"])
    context.set_alpn_protocols(["h2", "http/1.1"])
    return context


def certificates_shown(node, context):
    """By gRPC, and by HTTP."""
    shown = []
    for address in node.address, urlsplit(node.http).netloc:
        host, port = address.split(":")
        with context.wrap_socket(socket.create_connection((host, port), PATIENCE_S),
                                 server_hostname=host) as connection:
            shown.append(connection.getpeercert())
    return shown


def names_shown(node, context):
    return [shown["subject"][0][0][1] for shown in certificates_shown(node, context)]


def test_bad_files_leave_the_old_certificate_serving_and_good_ones_replace_it(site):
    network = site.init(arbiters=1)
    [node] = network.nodes
    authority = make_certificate("authority")
    old, new = (make_certificate(name, authority) for name in ("old", "new"))
    live = install(old, "live")
    node.configure(network.genesis, [], **section("tls", live), **{"http.listen": "127.0.0.1:0"})
    node.client_flags = client_flags(old, "ca")
    node.start()
    tls = context_of(old)
    subprocess.run(["openssl", "req", "-x509", "-newkey", "rsa:512", "-nodes", "-subj", "/CN=weak",
                    "-keyout", "weak.key", "-out", "weak.pem"], check=True, capture_output=True)

    for spoil, complaint in [
        (lambda: Path(live["cert"]).write_text(Path(new["cert"]).read_text()[:300]),
         "live/cert: this is not a PEM certificate"),
        (lambda: shutil.copy(new["cert"], live["cert"]), "live/key: this is not the key of"),
        (lambda: install({"cert": "weak.pem", "key": "weak.key"}, "live"), "key too small"),
        (lambda: os.remove(live["key"]), "live/key: cannot"),
    ]:
        spoil()
        node.wait_for_log(complaint)
        assert names_shown(node, tls) == ["old", "old"]
        wait_for_metrics(node, {FAILING: 1, RELOADS: 0, "ready": 1}, tls)
    assert "error [tls] keeps its old certificates" in node.log()
    complaints = node.log().count(complaint)
    node.process.send_signal(signal.SIGHUP)
    eventually(lambda: node.log().count(complaint), lambda count: count > complaints)

    install(new, "live")
    wait_for_metrics(node, {FAILING: 0, RELOADS: 1}, tls)
    assert names_shown(node, tls) == ["new", "new"]
    expiry = scrape(node, tls)['certificate_expiry_timestamp_seconds{section="tls",file="cert"}']
    assert expiry == ssl.cert_time_to_seconds(certificates_shown(node, tls)[0]["notAfter"])
    network.verify([network.add(node, 1)])
    node.stop()


def test_a_certificate_alone_serves_without_an_authority(arbiter, start_daemon):
    files = make_certificate("own", make_certificate("authority"))
    arbiter("init", "--dir", "net", "--rules", "examples/agent-quotas.kappa")
    with open("own.toml", "w") as config:
        config.write('genesis = "net/genesis.json"\nkey = "net/node0/arbiter.key"\ndata = "data"\n'
                     f'listen = "127.0.0.1:0"\ntls.cert = "{files["cert"]}"\n'
                     f'tls.key = "{files["key"]}"\n')
    start_daemon("--config", "own.toml").run("status", *client_flags(files, "ca"))


class SecureEtcd(Etcd):
    def start_with(self, files):
        self.scheme = "https"
        self.flags = ["--cert-file", files["cert"], "--key-file", files["key"],
                      "--trusted-ca-file", files["ca"], "--client-cert-auth"]
        self.start()


def test_an_arbiter_outlives_the_authority_of_its_peers_clients_and_etcd(site, arbiter):
    etcd = site.own(SecureEtcd("etcd", "127.0.0.1", site.ports.take(range(2))))
    network = site.init(arbiters=2, etcd=etcd)
    lasting, other = network.nodes
    old, new = (make_certificate(name, make_certificate(f"{name}-authority"))
                for name in ("old", "new"))

    def secure(node, files):
        # The other calls nobody, so a link shows that the lasting one has called.
        node.configure(network.genesis, [other], [etcd], network.prefix,
                       **section("tls", files), **section("etcd", files),
                       **{"tls.require_client_cert": True, "http.listen": "127.0.0.1:0"})

    etcd.start_with(old)
    secure(lasting, install(old, "live"))
    secure(other, old)
    start_all(network.nodes)
    wait_for_readiness(lasting, tls=context_of(old))

    install(new, "live")
    for name in "tls", "etcd":
        lasting.wait_for_log(f"[{name}] has new certificates")
    lasting.client_flags = client_flags(new, "ca", "cert", "key")
    network.add(lasting, 1)  # Over the connections that it had.
    arbiter("status", "--addr", lasting.address, *client_flags(new, "ca"),
            *client_flags(old, "cert", "key"), status=3)

    other.stop()
    etcd.kill()
    etcd.start_with(new)
    secure(other, new)
    other.start()
    wait_for_readiness(lasting, tls=context_of(new))
    network.verify([network.add(lasting, 1)])
