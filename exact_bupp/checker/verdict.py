"""The one way to a valid verdict."""

from dataclasses import dataclass

from .claim import check_claim
from .lottery import check_lottery
from .pricing import check_bounds, check_pricing
from .reading import Rejected, require

FORMAT = "exact-bupp-certificate"
KINDS = {
    "optimal-pricing": check_pricing,
    "pricing-bounds": check_bounds,
    "optimal-lottery": check_lottery,
    "claim": check_claim,
}


@dataclass(frozen=True)
class Verdict:
    """`statement` says what a valid certificate proves; `reason` why another was rejected."""

    valid: bool
    statement: str | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.valid


def check(certificate: object, workers: int = 1) -> Verdict:
    """Judge a certificate that is already parsed, in so many processes."""
    try:
        require(workers >= 1, "there must be a worker")
        if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
            raise Rejected(f'not a certificate: expected an object whose format is "{FORMAT}"')
        version, kind = certificate.get("version"), certificate.get("kind")
        require(type(version) is int and version == 1, "this checker reads only version 1")
        if not isinstance(kind, str) or kind not in KINDS:
            raise Rejected(f"kind must be one of {', '.join(KINDS)}")
        return Verdict(True, statement=KINDS[kind](certificate, workers))
    except Rejected as error:
        return Verdict(False, reason=str(error))
