"""The one way to a valid verdict."""

from dataclasses import dataclass
from html import escape

from .brackets import check_density_bounds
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
    "density-bounds": check_density_bounds,
}


@dataclass(frozen=True)
class Verdict:
    """The checker's answer. It is true in an `if` only when the certificate is valid.

    Attributes
    ----------
    valid : bool or None
        `False` if the certificate was rejected, and `None` if it was not checked.
    statement : str or None
        What a valid certificate proves, in words.
    reason : str or None
        Why any other did not pass.

    Examples
    --------
    >>> verdict = check({"format": "exact-bupp-certificate", "version": 0})
    >>> verdict.valid, verdict.reason
    (False, 'version must be a positive integer')
    """

    valid: bool | None
    statement: str | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.valid is True

    def _repr_html_(self) -> str:
        word = {True: "valid", False: "rejected", None: "not checked"}[self.valid]
        text = escape(str(self.statement if self.valid else self.reason))
        row = f"<tr><th>{word}</th><td>{text}</td></tr>"
        return f'<table class="tex2jax_ignore mathjax_ignore">{row}</table>'


def check(certificate: object, workers: int = 1, megabytes: int = MAX_MEGABYTES) -> Verdict:
    """Decide whether a certificate proves what it states.

    Parameters
    ----------
    certificate : object
        Parsed JSON, as `read` returns it.
    workers : int
        The number of processes that share the bounds.
    megabytes : int
        The limit on size, which here sets how many digits a number may have.

    Returns
    -------
    Verdict
        Also for a malformed certificate, which is rejected.

    Examples
    --------
    >>> item = {"name": "tea", "values": ["1", "3"], "probabilities": ["1/2", "1/2"]}
    >>> certificate = {
    ...     "format": "exact-bupp-certificate",
    ...     "version": 1,
    ...     "kind": "optimal-pricing",
    ...     "instance": {"items": [item]},
    ...     "prices": ["3"],
    ...     "revenue": "3/2",
    ...     "proof": ["myerson"],
    ... }
    >>> check(certificate).valid
    True
    >>> check(certificate | {"prices": ["1"], "revenue": "1"}).reason
    "Myerson's revenue exceeds the bound"
    """
    try:
        if workers < 1:
            raise Unchecked("there must be a worker")
        if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
            raise Rejected(f'not a certificate: expected an object whose format is "{FORMAT}"')
        version, kind = certificate.get("version"), certificate.get("kind")
        require(type(version) is int and version >= 1, "version must be a positive integer")
        if version not in (1, 2):
            raise Unchecked(
                "it is of a later version, and this checker reads only versions 1 and 2"
            )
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
