"""Asks a network's arbiters in turn, until one proves its answer."""

import dataclasses
import random
import ssl
import time
from collections import deque
from collections.abc import Callable, Sequence
from os import PathLike
from typing import TypeVar
from urllib.parse import quote, urlencode

from .cbor import Item, as_text
from .errors import Refused, Undecided, VerificationError, require
from .genesis import Genesis, from_base64
from .receipts import Decision, Finality, Verifier
from .request import Request
from .signing import Key
from .transport import Endpoint
from .values import canonical_json, nfc

Answer = TypeVar("Answer")

FIRST_PAUSE_S = 0.05
LONGEST_PAUSE_S = 2.0
CLOCK_SKEW_S = 60.0


@dataclasses.dataclass(frozen=True)
class DryRun:
    """One arbiter's word on what would be decided. It proves and allows nothing."""

    admitted: bool
    rule: str
    reason: str
    detail: str

    def __bool__(self) -> bool:
        return self.admitted


class Client:
    """Threads may share one. `timeout_s` bounds a call with its retries, and `try_s` each try."""

    def __init__(self, urls: str | Sequence[str], genesis: Genesis, *, key: Key | None = None,
                 checkpoint: str | PathLike[str] | None = None, tls: ssl.SSLContext | None = None,
                 timeout_s: float | None = None, try_s: float = 5.0) -> None:
        self._endpoints = [Endpoint(url, tls)
                           for url in ([urls] if isinstance(urls, str) else urls)]
        if timeout_s is None:
            timeout_s = 30 + genesis.dispute_window_ms / 1000
        if not self._endpoints or not (timeout_s > 0 and 0 < try_s <= 3600):
            raise ValueError("a client needs a URL, timeout_s above 0, and try_s up to an hour")
        self.verifier = Verifier(genesis, checkpoint)
        self._genesis = genesis
        self._key = key
        self._try_s = try_s
        # A retry that came after the network had forgotten the id would count again.
        self._longest_s = genesis.request_id_ttl_ms / 1000 / 2
        self._timeout_s = min(timeout_s, self._longest_s)
        self._first = self._endpoints[0]

    def admit(self, request: Request, finality: Finality = Finality.QUORUM) -> Decision:
        """Has the request decided once. Gives a proved decision, or raises an ArbiterError."""
        request = self._as_recorded(request)
        if self._key:
            life_s = min(self._timeout_s + CLOCK_SKEW_S, self._longest_s)
            body = self._key.seal(request, self._genesis.network_id,
                                  int((time.time() + life_s) * 1000))
        elif self._genesis.callers_sign:
            raise ValueError("this network's callers sign, so the client needs a key")
        else:
            body = request.to_body()
        return self._prove("/v1/admit", {}, canonical_json(body), request, finality)

    def find(self, request: Request, finality: Finality = Finality.QUORUM) -> Decision:
        """The decision on an earlier request, which is not sent again."""
        request = self._as_recorded(request)
        query = {"caller": nfc(request.caller), "id": nfc(request.id)}
        return self._prove("/v1/receipts", query, None, request, finality)

    def check(self, request: Request) -> DryRun:
        def read(reply: dict[str, Item]) -> DryRun:
            return DryRun(reply.get("admitted") is True, *(
                as_text(reply.get(name), f"the reply's {name}")
                for name in ("rule", "reason", "detail")))

        body = canonical_json(self._as_recorded(request).to_body())
        return self._ask("/v1/check", {}, body, read)

    def _as_recorded(self, request: Request) -> Request:
        if not request.id:
            raise ValueError("a request needs an id, or a retry would count again")
        if not self._key:
            return request
        caller = self._genesis.caller_of(self._key.public_key)
        if nfc(request.caller) not in ("", caller):
            raise ValueError(f"the key is the caller {caller!r}, not {request.caller!r}")
        return dataclasses.replace(request, caller=caller)

    def _prove(self, path: str, query: dict[str, str], body: bytes | None, request: Request,
               finality: Finality) -> Decision:
        level = max(finality, Finality.QUORUM)

        def read(reply: dict[str, Item]) -> Decision:
            receipt = from_base64(reply.get("receipt"), "the reply's receipt")
            decision = self.verifier.verify(receipt, request)
            needed = max(level, decision.required_finality)
            require(decision.finality >= needed,
                    f"the receipt proves {decision.finality.name}, not {needed.name}")
            return decision

        return self._ask(path, query | {"finality": level.name}, body, read)

    def _ask(self, path: str, query: dict[str, str], body: bytes | None,
             read: Callable[[dict[str, Item]], Answer]) -> Answer:
        """An arbiter that refuses or lies is asked no more, but another may still answer."""
        deadline = time.monotonic() + self._timeout_s
        turns = deque(self._endpoints)
        turns.rotate(-self._endpoints.index(self._first))
        failures: dict[Endpoint, Exception] = {}
        may_be_recorded = False
        pause_s = FIRST_PAUSE_S
        welcome_at = dict.fromkeys(turns, 0.0)
        while turns:
            # The next in turn, unless it has asked us to stay away and another is free sooner.
            now = time.monotonic()
            endpoint = min(turns, key=lambda one: max(welcome_at[one], now))
            start = max(welcome_at[endpoint], now)
            if (try_s := min(self._try_s, deadline - start)) <= 0:
                break
            time.sleep(start - now)
            turns.remove(endpoint)
            # The arbiter gives up first, so that its reply can say what it waits for.
            timed = query | {"timeout_ms": str(int(try_s * 900) + 1)}
            try:
                answer = read(endpoint.call(f"{path}?{urlencode(timed, quote_via=quote)}", body,
                                            try_s))
                self._first = endpoint
                return answer
            except Refused as refusal:
                failures[endpoint] = refusal
            except VerificationError as lie:
                failures[endpoint] = VerificationError(f"{endpoint.url}: {lie}")
            except Undecided as silence:
                failures[endpoint], may_be_recorded = silence, body is not None
                welcome_at[endpoint] = time.monotonic() + silence.retry_after_s
                turns.append(endpoint)
                if turns[0] in failures:
                    time.sleep(max(0, min(pause_s * random.uniform(0.5, 1),
                                          deadline - time.monotonic())))
                    pause_s = min(2 * pause_s, LONGEST_PAUSE_S)
        for failure in failures.values():
            if isinstance(failure, VerificationError):
                raise failure
        if turns or may_be_recorded:
            raise Undecided("no decision came: " + "; ".join(map(str, failures.values())))
        raise next(iter(failures.values()))
