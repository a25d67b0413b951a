"""deploy/, as Docker Compose and the control plane of Kubernetes read it. No container is run."""

import json
import os
import re
from functools import partial
from pathlib import Path

import pytest

import namespaces
from cluster import Server, etcd_environment, eventually
from programs import PATIENCE_S, ROOT
from test_deploy import DEPLOY, RULES, call

tool = partial(namespaces.tool,
               path=os.pathsep.join([str(ROOT / "build/containers/bin"), os.environ["PATH"]]))


def test_compose_reads_its_file_and_finds_what_it_mounts():
    compose = (tool("docker-compose"), "-f", DEPLOY / "compose.yaml")
    if call(compose[0], "version", "--short").startswith("1."):
        pytest.skip("Compose is older than version 2")
    assert "which found.sh writes" in call(*compose, "config", status=1)

    call(DEPLOY / "found.sh", "my #1 $net", *RULES)
    model = call(*compose, "--env-file", "my #1 $net/compose.env", "config", "--format", "json")
    services = json.loads(model.replace("$$", "$"))["services"]
    assert len(services) == 8
    stages = re.findall(r"^FROM .* AS (\w+)", (DEPLOY / "Dockerfile").read_text(), re.M)
    for service in services.values():
        build = service["build"]
        assert Path(build["context"], build["dockerfile"]) == DEPLOY / "Dockerfile"
        assert build["target"] in stages
        assert service["user"] == f"{os.getuid()}:{os.getgid()}"
        assert all(Path(volume["source"]).is_dir() for volume in service["volumes"])
        assert all(port["host_ip"] == "127.0.0.1" for port in service.get("ports", []))


def start_control_plane(site):
    """Gives a function that runs kubectl. With no node, pods are admitted and stay pending."""
    namespaces.configure((), "link set lo up")
    etcd, address = site.start_etcd(), f"127.0.0.1:{site.ports.take()}"
    environment = etcd_environment() | {"HOME": os.getcwd(), "KUBECONFIG": "kubeconfig"}
    call("openssl", "genrsa", "-out", "accounts.key")
    Path("tokens.csv").write_text("token,tester,1,system:masters\n")
    api = site.own(Server("api", address))
    api.spawn(tool("kube-apiserver"), f"--etcd-servers=http://{etcd.address}", "--cert-dir=tls",
              "--bind-address=127.0.0.1", f"--secure-port={address.split(':')[1]}",
              f"--advertise-address={namespaces.SUBNET}.1", "--token-auth-file=tokens.csv",
              "--service-account-issuer=tester", "--service-account-key-file=accounts.key",
              "--service-account-signing-key-file=accounts.key", env=environment)
    eventually(lambda: api.check_alive() or api.log(), lambda log: "Serving securely" in log)

    def kubectl(*arguments, **options):
        return call(tool("kubectl"), *arguments, env=environment, **options)

    kubectl("config", "set-cluster", "it", f"--server=https://{address}",
            "--certificate-authority=tls/apiserver.crt")
    kubectl("config", "set-credentials", "it", "--token=token")
    kubectl("config", "set-context", "it", "--cluster=it", "--user=it")
    kubectl("config", "use-context", "it")
    controllers = site.own(Server("controllers", None))
    controllers.spawn(tool("kube-controller-manager"), "--kubeconfig=kubeconfig", "--secure-port=0",
                      "--leader-elect=false", "--controllers=serviceaccount,statefulset",
                      env=environment)
    # They start once the server is healthy.
    controllers.wait_for_log("Started controller")
    return kubectl


def test_kubernetes_takes_the_manifests_and_admits_their_pods(request, site):
    tool("kube-apiserver")
    if not namespaces.is_isolated():
        return namespaces.run_isolated(request, 3 * PATIENCE_S)
    kubectl = start_control_plane(site)
    kubectl("apply", "-k", DEPLOY / "kubernetes", "--validate=strict", "--warnings-as-errors")
    pods = {f"pod/{name}-{i}" for name, count in [("arbiter", 4), ("etcd", 3)]
            for i in range(count)}
    eventually(lambda: set(kubectl("-n", "arbiterd", "get", "pods", "-o", "name").split()),
               lambda seen: seen == pods)
    assert "violates PodSecurity" in kubectl("-n", "arbiterd", "run", "unconfined",
                                             "--image=arbiterd", status=1)

    call(DEPLOY / "found.sh", "network", *RULES)
    commands = re.findall(r"^kubectl (.* create secret .*)", (ROOT / "docs/install.md").read_text(),
                          re.M)
    for command in commands:
        kubectl(*command.split())
    mounted = kubectl("-n", "arbiterd", "get", "pods", "-o", "jsonpath={..secretName}")
    for name in "arbiters", "etcd":
        assert name in mounted.split()
        secret = json.loads(kubectl("-n", "arbiterd", "get", "secret", name, "-o", "json"))
        assert set(secret["data"]) == {file.name for file in Path("network", name).iterdir()}
