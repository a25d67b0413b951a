"""What deploy/ has: its scripts, its alerts, and the networks that its manifests describe."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

import namespaces
from cluster import etcd_environment, eventually
from containers import Engine
from programs import PATIENCE_S, ROOT, run, run_arbiter

DEPLOY = ROOT / "deploy"
RULES = ("--rules", "examples/agent-quotas.kappa")
CLIENT = ("--tls-ca", "net/client/ca.crt", "--tls-cert", "net/client/client.crt",
          "--tls-key", "net/client/client.key")
DOMAIN = "arbiterd.svc.cluster.local"
STAGES = {"arbiterd": "arbiterd", "arbiterd-etcd": "etcd"}


def call(*command, status=0, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def kubernetes_objects():
    folder = DEPLOY / "kubernetes"
    names = yaml.safe_load((folder / "kustomization.yaml").read_text())["resources"]
    return {(one["kind"], one["metadata"]["name"]): one
            for name in names for one in yaml.safe_load_all((folder / name).read_text())}


def wait_until_passes(container, probe):
    def outcome():
        container.check_alive()
        done = container.execute(*probe)
        return done.returncode, done.stdout + done.stderr

    eventually(outcome, lambda seen: seen[0] == 0)


def check_the_main_job(address):
    """Signed, over mTLS, and certified by a quorum."""
    line = run_arbiter("admit", "--addr", address, *CLIENT, "--key", "net/caller.key", "--json",
                       "--receipts", "tool=read_file", "path=/workspace/notes").stdout
    assert json.loads(line)["rule"] == "ReadWorkspace"
    run_arbiter("verify", "--genesis", "net/genesis.json", "-", stdin=line)


def compose_up(engine):
    """Gives each service with its container. Prometheus is made but not started."""
    variables = dict(line.split("=") for line in Path("net/compose.env").read_text().splitlines())
    text = re.sub(r"\$\{(\w+)[^}]*\}", lambda name: variables[name[1]].strip("'"),
                  (DEPLOY / "compose.yaml").read_text())
    services = yaml.safe_load(text)["services"]
    containers = {}
    for name, service in services.items():
        mounts = [(DEPLOY / folder, place, mode == ["ro"])
                  for folder, place, *mode in (one.split(":") for one in service["volumes"])]
        aliases = service["networks"]["default"]["aliases"] if "networks" in service else []
        containers[name] = engine.create(name, aliases, service["build"]["target"], mounts)
    engine.serve_names("options ndots:0")
    for name in services.keys() - {"prometheus"}:
        containers[name].start(*services[name].get("command", []))
    return services, containers


def check_what_prometheus_needs(service, container):
    [settings] = [flag.split("=")[1] for flag in service["command"] if "config.file" in flag]
    checked = container.execute("promtool", "check", "config", settings)
    assert checked.returncode == 0, checked.stdout + checked.stderr
    [job] = yaml.safe_load(container.execute("cat", settings).stdout)["scrape_configs"]
    tls = job["tls_config"]
    wanted = set(re.findall(r"\barbiterd_\w+", (DEPLOY / "prometheus/alerts.yml").read_text()))
    for target in job["static_configs"][0]["targets"]:
        metrics = container.execute(
            "curl", "-sS", "--cacert", tls["ca_file"], "--cert", tls["cert_file"],
            "--key", tls["key_file"], f"{job['scheme']}://{target}/metrics").stdout
        assert wanted - set(re.findall(r"^\w+", metrics, re.M)) == set()


def test_the_network_of_the_compose_file(request, site):
    if not namespaces.is_isolated():
        return namespaces.run_isolated(request, 3 * PATIENCE_S)
    site.rules.write_text(Path(RULES[1]).read_text()
                          + 'rule Register { guard: tool == "fold.register" effects: admit }')
    call(DEPLOY / "found.sh", "net", "--rules", site.rules)
    services, containers = compose_up(Engine(site))
    for i in range(4):
        name = f"arbiter-{i}"
        wait_until_passes(containers[name], services[name]["healthcheck"]["test"][1:])
        check_the_main_job(f"{name}.arbiters:{services[name]['ports'][0].split(':')[2]}")
    # The metrics of folds are there once there is one.
    run_arbiter("fold", "register", "--addr", "arbiter-0.arbiters:7420", *CLIENT,
                "--key", "net/caller.key", "ratings", "examples/ratings.lua")

    run_arbiter("status", "--addr", "arbiter-0.arbiters:7420", *CLIENT[:2], status=3)
    etcdctl = ("etcdctl", "--endpoints=https://etcd-0.etcd:2379", "--cacert=net/etcd/ca.crt")
    for holder, status in ("arbiters/etcd-client", 0), ("client/client", 1):
        call(*etcdctl, f"--command-timeout={1 if status else PATIENCE_S}s", "get", "nothing",
             f"--cert=net/{holder}.crt", f"--key=net/{holder}.key", status=status,
             env=etcd_environment())

    call(DEPLOY / "certify.sh", "net", containers["arbiter-3"].address)
    once = Path("net/volumes/arbiter-3/next-start")
    once.write_text("--join arbiter-0.arbiters:7420\n")
    containers["arbiter-3"].kill()
    containers["arbiter-3"].start()
    wait_until_passes(containers["arbiter-3"], ["probe.sh", "/readyz"])
    assert "joined at round" in containers["arbiter-3"].log() and not once.exists()
    check_the_main_job(f"{containers['arbiter-3'].address}:7420")
    check_what_prometheus_needs(services["prometheus"], containers["prometheus"])


def create_pods(engine, objects, name):
    """Those of a StatefulSet, with empty claims, and Secrets that have no files yet."""
    stateful_set = objects["StatefulSet", name]
    labels = stateful_set["spec"]["template"]["metadata"]["labels"]
    services = [f"{service}.{DOMAIN}" for (kind, service), one in objects.items()
                if kind == "Service" and one["spec"]["selector"] == labels]
    pod = stateful_set["spec"]["template"]["spec"]
    [container] = pod["containers"]
    claims = [claim["metadata"]["name"] for claim in stateful_set["spec"]["volumeClaimTemplates"]]
    pods = []
    for i in range(stateful_set["spec"]["replicas"]):
        name = f"{stateful_set['metadata']['name']}-{i}"
        folders = {claim: Path("claims", name, claim) for claim in claims} | {
            one["name"]: Path("secrets", one["secret"]["secretName"]) for one in pod["volumes"]}
        for folder in folders.values():
            folder.mkdir(parents=True, exist_ok=True)
        mounts = [(folders[one["name"]].absolute(), one["mountPath"], one.get("readOnly", False))
                  for one in container["volumeMounts"]]
        aliases = [f"{name}.{stateful_set['spec']['serviceName']}.{DOMAIN}", *services]
        pods.append(engine.create(name, aliases, STAGES[container["image"]], mounts))
    return pod, pods


def create_secret(name, defaultMode):
    """As `kubectl create secret generic NAME --from-file=net/NAME` would."""
    for file in Path("net", name).iterdir():
        Path(shutil.copy(file, Path("secrets", name))).chmod(defaultMode)


def test_the_network_of_the_kubernetes_manifests(request, site):
    if not namespaces.is_isolated():
        return namespaces.run_isolated(request, 3 * PATIENCE_S)
    objects, engine = kubernetes_objects(), Engine(site)
    arbiter_pod, arbiters = create_pods(engine, objects, "arbiter")
    etcd_pod, members = create_pods(engine, objects, "etcd")
    engine.serve_names(f"search {DOMAIN} svc.cluster.local cluster.local\noptions ndots:5")

    [initial], [main] = arbiter_pod["initContainers"], arbiter_pod["containers"]
    assert (initial["image"], initial["volumeMounts"]) == (main["image"], main["volumeMounts"])
    for pod in arbiters:
        pod.start(command=initial["command"])
    keys = [eventually(pod.log, lambda log: log.endswith("\n")).strip() for pod in arbiters]
    call(DEPLOY / "found.sh", "net", "--public-keys", ",".join(keys), *RULES)
    assert not list(Path("net").rglob("arbiter.key*"))
    for pod in arbiters:
        pod.check_alive()
    for [volume] in etcd_pod["volumes"], arbiter_pod["volumes"]:
        create_secret(volume["secret"]["secretName"], volume["secret"]["defaultMode"])

    for pod in members:
        pod.start(*(word.replace("$(POD_NAME)", pod.name)
                    for word in etcd_pod["containers"][0]["args"]))
    for pod, key in zip(arbiters, keys):
        assert pod.process.wait(PATIENCE_S) == 0
        pod.process = None
        # Every later start of the pod keeps the key.
        assert pod.execute(*initial["command"]).stdout.strip() == key
        pod.start()
    for pod in arbiters:
        for probe in "startupProbe", "livenessProbe", "readinessProbe":
            wait_until_passes(pod, main[probe]["exec"]["command"])
    health = etcd_pod["containers"][0]["readinessProbe"]["httpGet"]
    for pod in members:
        wait_until_passes(pod, ["curl", "-f", f"{pod.address}:{health['port']}{health['path']}"])

    ports = {port["name"]: port["port"] for port in objects["Service", "arbiterd"]["spec"]["ports"]}
    check_the_main_job(f"arbiterd.arbiterd.svc:{ports['grpc']}")


def test_the_kubernetes_objects_fit_together():
    objects = kubernetes_objects()
    templates = {}
    for name in "arbiter", "etcd":
        spec = objects["StatefulSet", name]["spec"]
        labels = spec["template"]["metadata"]["labels"]
        templates[labels["app"]] = spec["template"]["spec"]
        peers = objects["Service", spec["serviceName"]]["spec"]
        budget = objects["PodDisruptionBudget", name]["spec"]
        assert labels == spec["selector"]["matchLabels"] == peers["selector"]
        assert (budget["selector"], budget["maxUnavailable"]) == (spec["selector"], 1)
        # Or none would ever be ready, as each needs the others for that.
        assert peers["clusterIP"] == "None" and peers["publishNotReadyAddresses"]
        assert spec["podManagementPolicy"] == "Parallel"
    for service in (one["spec"] for (kind, _), one in objects.items() if kind == "Service"):
        [container] = templates[service["selector"]["app"]]["containers"]
        assert ({port["port"] for port in service["ports"]}
                <= {port["containerPort"] for port in container["ports"]})
    version = run("arbiterd", "--version").stdout.split()[1]
    images = yaml.safe_load((DEPLOY / "kubernetes/kustomization.yaml").read_text())["images"]
    assert {image["name"]: image["newTag"] for image in images} == dict.fromkeys(STAGES, version)


@pytest.mark.parametrize("arguments, complaint", [
    ((), "usage: found.sh"),
    (("examples", *RULES), "exists, and may hold keys"),
    (("net",), "give --out, --rules"),
    (("net", "--rules", "absent.kappa"), "absent.kappa"),
    (("net", "--public-keys", "a,b,c", *RULES), "four keys"),
    (("net", "--public-keys", "a,b,c,d", *RULES), "--arbiter"),
    (("a:b", *RULES), "Compose cannot mount"),
])
def test_a_founding_that_fails_leaves_nothing(arguments, complaint, workplace):
    assert complaint in call(DEPLOY / "found.sh", *arguments, status=2)
    assert [path.name for path in workplace.iterdir()] == ["examples"]


def test_a_renewal_changes_only_certificates_and_keeps_their_names():
    def files():
        return {path: path.read_bytes() for path in Path("my net").rglob("*") if path.is_file()}

    call(DEPLOY / "found.sh", "my net", *RULES, "--callers", "vouched")
    call(DEPLOY / "certify.sh", "my net", "gate.example")
    before = files()
    assert "not a host name" in call(DEPLOY / "certify.sh", "my net", "a,DNS:b", status=2)
    assert "no genesis.json" in call(DEPLOY / "certify.sh", "examples", status=2)
    call(DEPLOY / "certify.sh", "my net")
    assert {path.name for path, content in files().items() if content != before[path]} == {
        "arbiter.crt", "client.crt", "etcd-client.crt", "member.crt"}
    call("openssl", "verify", "-CAfile", "my net/client/ca.crt", "-verify_hostname", "gate.example",
         "my net/arbiters/arbiter.crt")


def test_each_alert_fires_when_it_should():
    folder = DEPLOY / "prometheus"
    call("promtool", "check", "rules", "--lint-fatal", "alerts.yml", cwd=folder)
    call("promtool", "test", "rules", "alerts_test.yml", cwd=folder)
    assert (set(re.findall(r"- alert: (\w+)", (folder / "alerts.yml").read_text()))
            == set(re.findall(r'alertname="(\w+)"', (folder / "alerts_test.yml").read_text())))
