"""The one way to a valid verdict."""

from dataclasses import dataclass

from .claim import check_claim
from .lottery import check_lottery
from .pricing import check_bounds, check_pricing
from .reading import Rejected, Unchecked, require
from .size import MAX_MEGABYTES, megabytes_for_numbers

FORMAT = "exact-bupp-certificate"
KINDS = {
    "optimal-pricing": check_pricing,
    "pricing-bounds": check_bounds,
    "optimal-lottery": check_lottery,
    "claim": check_claim,
}


@dataclass(frozen=True)
class Verdict:
    """`statement` says what a valid certificate proves, and `reason` why another did not pass.

    `valid` is `False` if it was rejected, and `None` if it was not checked.
    """

    valid: bool | None
    statement: str | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.valid is True


def check(certificate: object, workers: int = 1, megabytes: int = MAX_MEGABYTES) -> Verdict:
    """Judge a certificate that is already parsed, in so many processes."""
    try:
        if workers < 1:
            raise Unchecked("there must be a worker")
        if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
            raise Rejected(f'not a certificate: expected an object whose format is "{FORMAT}"')
        version, kind = certificate.get("version"), certificate.get("kind")
        require(type(version) is int and version >= 1, "version must be a positive integer")
        if version != 1:
            raise Unchecked("it is of a later version, and this checker reads only version 1")
        if not isinstance(kind, str) or kind not in KINDS:
            raise Rejected(f"kind must be one of {', '.join(KINDS)}")
        if (needed := megabytes_for_numbers(certificate)) > megabytes:
            raise Unchecked(f"a number is past the limit of digits; give --max-megabytes {needed}")
        return Verdict(True, statement=KINDS[kind](certificate, workers))
    except Rejected as error:
        return Verdict(False, reason=str(error))
    except Unchecked as error:
        return Verdict(None, reason=f"not checked: {error}")
    except MemoryError:
        return Verdict(None, reason="not checked: out of memory")
