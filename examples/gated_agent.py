"""Gates an AI agent's tool calls by the rules of agent-quotas.kappa. The agent here is a script.

A tool runs only once a receipt proves that this very call was admitted, and that receipt is saved.
"""

import argparse
import base64
import json
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import TextIO

from arbiterd_client import ArbiterError, Client, Genesis, Json, Key, Request

Tool = Callable[[Mapping[str, Json]], str]

# They only say what they would do. The rules know nothing of `shell`, so it never runs.
TOOLS: dict[str, Tool] = {
    "search": lambda arguments: f"searched for {arguments.get('query')!r}",
    "read_file": lambda arguments: f"read {arguments['path']!r}",
    "purchase": lambda arguments: f"bought {arguments.get('item')!r} for {arguments['price']}",
    "shell": lambda arguments: f"executed {arguments.get('command')!r}",
}


def scripted_agent() -> Iterator[tuple[str, dict[str, Json]]]:
    """Stands for a model, whose calls nobody can vouch for."""
    yield "search", {"query": "flights to Lisbon"}
    yield "read_file", {"path": "/workspace/plan.md"}
    yield "read_file", {"path": "/workspace/.env"}
    yield "purchase", {"item": "guidebook", "price": 19.99}
    yield "purchase", {"item": "suitcase", "price": 45}
    yield "shell", {"command": "ls"}


class Gate:
    """The agent's only way to its tools. It holds the key and the name, which the agent cannot."""

    def __init__(self, client: Client, caller: str, receipts: TextIO) -> None:
        self.client = client
        self.caller = caller
        self.receipts = receipts
        self.undecided = 0

    def call(self, tool: str, arguments: Mapping[str, Json]) -> str:
        """Gives what the model is told."""
        if tool not in TOOLS:
            return "blocked: there is no such tool"
        try:
            # The id is new each time. If the model chose it, one admission could serve twice.
            decision = self.client.admit(Request(tool, arguments, caller=self.caller))
        except (ArbiterError, ValueError) as error:
            self.undecided += 1
            return f"blocked: {error}"
        line = json.dumps({"receipt": base64.b64encode(decision.receipt).decode()})
        print(line, file=self.receipts, flush=True)
        if not decision.admitted:
            return f"denied: {decision.detail or decision.reason}"
        # The tool gets the arguments that the rules saw, in NFC and with exact numbers.
        return f"ran: {TOOLS[tool](decision.request.event)}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("urls", nargs="+", metavar="URL", help="the arbiters' HTTP addresses")
    parser.add_argument("--genesis", default="arbiter-data/genesis.json")
    parser.add_argument("--key", help="the agent's key file, where callers sign")
    parser.add_argument("--receipts", default="agent-receipts.jsonl", help="a file to append to")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each call")
    options = parser.parse_args()
    try:
        client = Client(options.urls, Genesis.load(options.genesis), timeout_s=options.timeout,
                        key=Key.load(options.key) if options.key else None)
        receipts = open(options.receipts, "a")
    except (ArbiterError, OSError, ValueError) as error:
        parser.error(str(error))
    with receipts:
        gate = Gate(client, "" if options.key else "travel-agent", receipts)
        for tool, arguments in scripted_agent():
            print(f"{tool:10} {gate.call(tool, arguments)}")
    return 3 if gate.undecided else 0


if __name__ == "__main__":
    sys.exit(main())
