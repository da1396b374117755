"""The one way to a valid verdict."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

from . import cost
from .brackets import check_density_bounds
from .claim import check_claim
from .densities import has_densities
from .lottery import check_lottery
from .pricing import check_bounds, check_pricing
from .reading import Rejected, Unchecked, parse, require
from .size import MAX_MEGABYTES, bytes_in, megabytes_for_numbers, texts

FORMAT = "exact-bupp-certificate"
KINDS = {
    "optimal-pricing": check_pricing,
    "pricing-bounds": check_bounds,
    "optimal-lottery": check_lottery,
    "claim": check_claim,
    "density-bounds": check_density_bounds,
}
STEP_OF_VERSION_2 = re.compile("(coarse|cells|regions|hazard|corridors) ")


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


def check(
    certificate: object,
    workers: int = 1,
    megabytes: int = MAX_MEGABYTES,
    time_limit: float | None = None,
) -> Verdict:
    """Decide whether a certificate proves what it states.

    Parameters
    ----------
    certificate : object
        Parsed JSON, as `read` returns it.
    workers : int
        The number of processes that share the bounds.
    megabytes : int
        The limit on size, which here sets how many digits a number may have, and the memory.
    time_limit : float, optional
        The seconds after which to leave it unchecked. The check then runs in another process.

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
    return guarded(partial(prove, certificate, workers, megabytes), megabytes, time_limit)


def memory_for(megabytes: int) -> int:
    """The bytes that a check may take under this limit on size."""
    return cost.MAX_BYTES * max(megabytes, MAX_MEGABYTES) // MAX_MEGABYTES


def guarded(task: Callable[[], str], megabytes: int, time_limit: float | None) -> Verdict:
    """Valid only if the task returns, with what it has proved."""
    try:
        if time_limit is None:
            return Verdict(True, statement=task())
        from .processes import in_time

        return Verdict(True, statement=in_time(task, time_limit, memory_for(megabytes)))
    except Rejected as error:
        return Verdict(False, reason=str(error))
    except Unchecked as error:
        return Verdict(None, reason=f"not checked: {error}")
    except MemoryError:
        return Verdict(None, reason="not checked: out of memory")


def prove(certificate: object, workers: int, megabytes: int) -> str:
    """What the certificate proves, in words."""
    if workers < 1:
        raise Unchecked("there must be a worker")
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Rejected(f'not a certificate: expected an object whose format is "{FORMAT}"')
    version, kind = certificate.get("version"), certificate.get("kind")
    require(type(version) is int and version >= 1, "version must be a positive integer")
    if version not in (1, 2):
        raise Unchecked("it is of a later version, and this checker reads only versions 1 and 2")
    if not isinstance(kind, str) or kind not in KINDS:
        raise Rejected(f"kind must be one of {', '.join(KINDS)}")
    if version == 1:
        require_version_1(certificate)
    if (needed := megabytes_for_numbers(certificate)) > megabytes:
        raise Unchecked(f"a number is past the limit of digits; give --max-megabytes {needed}")
    with cost.allowing(memory_for(megabytes)):
        cost.afford("the certificate", bytes_in(certificate), each=1)
        cost.afford("the instance", bytes_in(certificate.get("instance")), each=3)
        return KINDS[kind](certificate, workers)


def prove_file(data: bytearray, workers: int, megabytes: int) -> str:
    """The same for a file's content."""
    return prove(parse(data, megabytes), workers, megabytes)


def require_version_1(certificate: dict[str, Any]) -> None:
    """Reject the instances and steps of version 2. Its claims are told apart in claim.py."""
    instance = certificate.get("instance")
    continuous = certificate["kind"] == "density-bounds" or has_densities(instance)
    require(not continuous, "continuous items need version 2")
    match instance:
        case {"types": [*types]}:
            listing = any(isinstance(entry, dict) and "items" in entry for entry in types)
            require(not listing, "a type with the key items needs version 2")
    for step in filter(None, map(STEP_OF_VERSION_2.match, texts(certificate.get("proof")))):
        raise Rejected(f"the step {step[1]} needs version 2")
