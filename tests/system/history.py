"""Clients that retry anywhere, and the check of all that they saw against the ledger."""

import dataclasses
import itertools
import json
import math
import random
import threading
import time

import grpc

from signing import Caller

Code = grpc.StatusCode
RETRIED = (Code.UNAVAILABLE, Code.DEADLINE_EXCEEDED, Code.CANCELLED)
ATTEMPT_S = 1.5


@dataclasses.dataclass
class Operation:
    id: str
    tool: str
    event: dict
    began: float
    acknowledged: float = math.inf
    failures: int = 0
    decision: object = None


class Clients:
    """Each sends one request at a time, to any arbiter, until it is answered."""

    def __init__(self, api, network, count):
        self.pb = api.messages
        self.caller = Caller(network)
        self.stubs = [api.connect(node) for node in network.nodes]
        self.operations = []
        self.errors = []
        self.cell = 0  # As last seen, so that swaps race for it.
        self.finishing = threading.Event()
        self.abandoned = threading.Event()
        self.threads = [threading.Thread(target=self.work, args=(i,)) for i in range(count)]

    def __enter__(self):
        for thread in self.threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self.finishing.set()
        self.abandoned.set()
        for thread in self.threads:
            thread.join()

    def since(self, moment):
        assert not self.errors, self.errors
        return [operation for operation in list(self.operations) if operation.began > moment]

    def work(self, number):
        dice = random.Random(number)
        for count in itertools.count():
            if self.finishing.wait(dice.uniform(0, 0.02)):
                return
            tool, event = dice.choice([
                ("book", {}), ("add", {"n": dice.randrange(1, 9)}),
                ("take", {"n": dice.randrange(1, 15)}),
                ("swap", {"old": self.cell, "new": dice.randrange(1, 1000)})])
            operation = Operation(f"{number}-{count}", tool, event, time.monotonic())
            self.operations.append(operation)
            while operation.decision is None and not self.abandoned.is_set():
                self.attempt(operation, dice.choice(self.stubs))

    def attempt(self, operation, stub):
        # A new envelope each time, so that only the id keeps it from counting twice.
        envelope = self.caller.envelope((operation.tool, operation.id, operation.event))
        try:
            decision = stub.Admit(self.pb.AdmitRequest(envelope=envelope), timeout=ATTEMPT_S)
        except grpc.RpcError as error:
            if error.code() not in RETRIED:
                self.errors.append(error)
            operation.failures += 1
            self.abandoned.wait(0.02)
            return
        operation.acknowledged = time.monotonic()
        operation.decision = decision
        if operation.tool == "swap" and decision.outcome.admitted:
            self.cell = operation.event["new"]


class Model:
    """The rules of `cluster.RULES`, written again."""

    def __init__(self):
        self.state = {"seats": 0, "sum": 0, "cell": 0}

    def decide(self, tool, event):
        """Gives the effects, of which a denial has none."""
        state = self.state
        if tool == "swap" and state["cell"] == event["old"]:
            state["cell"] = event["new"]
            return [["state.set", "cell", event["new"]]]
        if tool == "book" and state["seats"] < 10:
            key, change = "seats", 1
        elif tool == "add":
            key, change = "sum", event["n"]
        elif tool == "take" and state["sum"] >= event["n"]:
            key, change = "sum", -event["n"]
        else:
            return []
        state[key] += change
        return [["state.add", key, change]]


def check_history(operations, ledger):
    """All must be acknowledged. Gives the state that a serial run of the ledger ends in."""
    assert [entry.index for entry in ledger] == list(range(len(ledger)))
    by_id = {operation.id: operation for operation in operations}
    assert sorted(entry.request.id for entry in ledger) == sorted(by_id), "an id is lost or doubled"

    model = Model()
    latest_begun = operations[0].began - 1
    for entry in ledger:
        operation = by_id[entry.request.id]
        seen = operation.decision
        assert (entry.request.tool, json.loads(entry.request.event_json or "{}")) == (
            operation.tool, operation.event), (entry, operation)
        assert (seen.index, seen.round_id, seen.outcome) == (
            entry.index, entry.round_id, entry.outcome), (entry, operation)
        effects = model.decide(operation.tool, operation.event)
        assert (entry.outcome.admitted, json.loads(entry.outcome.effects_json or "[]")) == (
            bool(effects), effects), (entry, effects)
        assert operation.acknowledged > latest_begun, (
            f"{operation} was acknowledged before an earlier entry began")
        latest_begun = max(latest_begun, operation.began)
    return model.state
