"""A client of arbiterd that signs, retries safely, and believes only what a receipt proves."""

from .client import Client, DryRun
from .errors import ArbiterError, Refused, Undecided, VerificationError
from .genesis import Genesis
from .receipts import Decision, Finality, Report, Verifier
from .request import Request
from .signing import Key
from .values import Json

__all__ = [
    "ArbiterError", "Client", "Decision", "DryRun", "Finality", "Genesis", "Json", "Key", "Refused",
    "Report", "Request", "Undecided", "VerificationError", "Verifier",
]
