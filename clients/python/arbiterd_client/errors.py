"""Why there is no decision. A denial is a decision, and raises nothing."""


class ArbiterError(Exception):
    """There is no proved decision, so nothing is allowed."""


class VerificationError(ArbiterError):
    """A receipt, checkpoint or genesis is malformed, or does not prove what it must."""


class Refused(ArbiterError):
    """The arbiters say that they did not take the call. `code` is the API's, or `tls`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


class Undecided(ArbiterError):
    """No answer came. The request may be recorded, and the same one is safe to send again."""

    #: How long the arbiter has asked us to wait.
    retry_after_s = 0.0


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise VerificationError(complaint)
