"""Four arbiters and three members of etcd, under load, killed, paused and partitioned."""

import contextlib
import time

from cluster import Etcd, eventually, wait_until_level, wait_until_voting
from history import Clients, check_history
from namespaces import Bridge, is_isolated, run_isolated
from programs import PATIENCE_S
from signing import receipt_line

CLIENTS = 12
ANSWERS_PER_PHASE = 40


def spread_over_hosts(site, bridge):
    """Gives a running network, and the host of each of its servers."""
    hosts, members = {}, []
    for i in range(3):
        host = bridge.add_host()
        members.append(site.own(Etcd(f"etcd{i}", host.ip, 2379, host.launcher)))
        members[-1].members = members
        hosts[members[-1]] = host
    for member in members:
        member.launch()
    network = site.init(etcd=members[0])
    for node in network.nodes:
        hosts[node] = host = bridge.add_host()
        node.address, node.launcher = f"{host.ip}:7420", host.launcher
    for node in network.nodes:
        network.configure(node, insecure_listen=True)
    for member in members:
        member.wait_until_ready()
    return network.start(), hosts


class Chaos:
    def __init__(self, network, bridge, hosts, clients):
        self.nodes, self.members = network.nodes, network.etcd.members
        self.bridge, self.hosts, self.clients = bridge, hosts, clients

    def expect_answers(self):
        now = time.monotonic()
        eventually(lambda: sum(one.decision is not None for one in self.clients.since(now)),
                   lambda answers: answers >= ANSWERS_PER_PHASE)

    def expect_no_answers(self):
        """Until every client is stuck, and has tried again."""
        def all_are_stuck():
            waiting = [one for one in self.clients.since(0) if one.decision is None]
            return len(waiting) == CLIENTS and all(one.failures >= 2 for one in waiting)

        now = time.monotonic()
        eventually(all_are_stuck)
        assert not any(one.decision is not None for one in self.clients.since(now))

    def leader(self):
        return eventually(lambda: [member for member in self.members if member.is_leader()])[0]

    def recover(self):
        wait_until_voting(self.nodes)
        self.expect_answers()

    @contextlib.contextmanager
    def killed(self, *servers):
        for server in servers:
            server.kill()
        yield
        for server in servers:
            server.start()
        self.recover()

    @contextlib.contextmanager
    def paused(self, *servers):
        for server in servers:
            server.pause()
        yield
        for server in servers:
            server.resume()
        self.recover()

    @contextlib.contextmanager
    def cut(self, some, others):
        self.bridge.cut([self.hosts[server] for server in some],
                        [self.hosts[server] for server in others if server not in some])
        yield
        self.bridge.heal()
        self.recover()


def wait_until_alone(node):
    eventually(node.status, lambda status: not any(peer["connected"] for peer in status["peers"]))


def wreak(chaos):
    nodes, members = chaos.nodes, chaos.members
    a, b, c, d = nodes
    chaos.expect_answers()
    with chaos.killed(a):
        chaos.expect_answers()
    with chaos.paused(b):
        chaos.expect_answers()
    with chaos.killed(chaos.leader()):
        chaos.expect_answers()
    with chaos.cut([c], nodes):
        wait_until_alone(c)
        chaos.expect_answers()
    with chaos.cut([d], members):
        d.wait_until(log="connecting")
        chaos.expect_answers()
    with chaos.cut([chaos.leader()], members):
        chaos.expect_answers()
    with chaos.cut([a, b], nodes):
        chaos.expect_no_answers()
    with chaos.cut(nodes, members):
        chaos.expect_no_answers()
    with chaos.killed(chaos.leader(), b):
        chaos.expect_answers()
    with chaos.killed(*nodes):
        pass


def test_the_clients_history_is_a_serial_run_of_the_ledger(request):
    if not is_isolated():
        return run_isolated(request, timeout_s=5 * PATIENCE_S)
    api, site = request.getfixturevalue("api"), request.getfixturevalue("site")
    bridge = Bridge()
    network, hosts = spread_over_hosts(site, bridge)
    with Clients(api, network, CLIENTS) as clients:
        wreak(Chaos(network, bridge, hosts, clients))
        clients.finishing.set()
        eventually(lambda: not any(thread.is_alive() for thread in clients.threads))

    operations = clients.since(0)
    assert any(operation.decision.repeated for operation in operations)
    wait_until_level(network.nodes)
    ledgers = [[entry for page in stub.StreamLedger(api.messages.StreamLedgerRequest())
                for entry in page.entries] for stub in map(api.connect, network.nodes)]
    assert all(ledger == ledgers[0] for ledger in ledgers)
    state = check_history(operations, ledgers[0])
    for node in network.nodes:
        assert {key: node.value(f'state.get("{key}")') for key in state} == state
    network.verify(receipt_line(operation.decision) for operation in operations)
    assert network.audit(network.nodes[0])["evidence"] == 0
