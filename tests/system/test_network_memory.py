"""Nobody who stalls can make an arbiter hoard."""

import itertools

from cluster import wait_until_level
from programs import PATIENCE_S
from sanitizers import SANITIZER
from signing import Caller

MIB = 1 << 20
PADDING = "x" * (MIB // 32)


def test_memory_is_bounded_while_a_peer_is_paused_and_clients_never_read(api, site):
    network = site.init()
    for node in network.nodes:
        network.configure(node, **{"limits.caller_rate": 0, "limits.slow_reader_seconds": 86_400})
    network.start()
    *running, paused = network.nodes
    pb, caller, stub = api.messages, Caller(network), api.connect(running[0])

    def quarter_mib(**options):
        envelope = caller.envelope(*[("add", "", {"n": 1, "padding": PADDING})] * 8)
        return pb.AdmitStreamRequest(envelope=envelope, **options)

    def load(mib):
        messages = (quarter_mib(omit_receipts=True) for _ in range(4 * mib))
        replies = stub.AdmitStream(messages, timeout=4 * PATIENCE_S)
        assert sum(r.decision.outcome.admitted for m in replies for r in m.results) == 32 * mib
        return [node.peak_memory_mib() for node in running]

    paused.pause()
    # The first offers requests without end, and each reply holds its requests again as receipts.
    offered = itertools.count()
    deaf = [api.connect(running[0]).AdmitStream(quarter_mib() for _ in offered),
            api.connect(running[1]).StreamLedger(pb.StreamLedgerRequest(follow=True))]
    warm = load(64)  # Fills the database's buffers.
    later = load(128)
    if not SANITIZER:  # Its own memory grows with all that is allocated and freed.
        assert all(after - before < 64 for before, after in zip(warm, later)), (warm, later)
    assert next(offered) < 4 * 64, "the arbiter went on reading from a client that does not read"
    assert not any(call.done() for call in deaf)

    for node in running[:2]:
        node.restart()  # The stalled streams do not hold up a stop.
    paused.resume()
    wait_until_level(network.nodes)
    if not SANITIZER:
        assert paused.peak_memory_mib() < max(later) + 64
