"""The one way to a valid verdict."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any

from ..table import CITED, DENSITY_STEPS, KINDS, LATEST, ONE_WORD_PROOFS, STEPS, load
from . import cost
from .boxes import word_of
from .reading import Rejected, Unchecked, has_densities, parse, require
from .size import MAX_MEGABYTES, bytes_in, contents, megabytes_for_numbers, texts

FORMAT = "exact-bupp-certificate"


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
    lemmas : tuple of str
        The labels of the lemmas that a valid certificate rests on, ascending, as in `("V1", "V3")`.

    Examples
    --------
    >>> from exact_bupp.checker import check
    >>> verdict = check({"format": "exact-bupp-certificate", "version": 0})
    >>> verdict.valid, verdict.reason
    (False, 'version must be a positive integer')
    """

    valid: bool | None
    statement: str | None = None
    reason: str | None = None
    lemmas: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid is True

    def _repr_html_(self) -> str:
        word = {True: "valid", False: "rejected", None: "not checked"}[self.valid]
        text = escape(str(self.statement if self.valid else self.reason))
        row = f"<tr><th>{word}</th><td>{text}</td></tr>"
        row += f"<tr><th>lemmas</th><td>{', '.join(self.lemmas)}</td></tr>" * bool(self.lemmas)
        return f'<table class="tex2jax_ignore mathjax_ignore">{row}</table>'


def in_lines(verdict: Verdict) -> list[str]:
    """What the commands print of a certificate that was checked."""
    if not verdict:
        return [f"REJECTED. {verdict.reason}"]
    return [f"VALID. {verdict.statement}", f"Lemmas used: {', '.join(verdict.lemmas) or 'none'}."]


def memory_for(megabytes: int) -> int:
    """The bytes that a check may take under this limit on size."""
    return cost.MAX_BYTES * max(megabytes, MAX_MEGABYTES) // MAX_MEGABYTES


def guarded(task: Callable[[], Verdict], megabytes: int, time_limit: float | None) -> Verdict:
    """The verdict that the task returns, or else the one that its error calls for."""
    try:
        if time_limit is None:
            return task()
        from ..processes import in_time

        return in_time(task, time_limit, memory_for(megabytes))
    except Rejected as error:
        return Verdict(False, reason=str(error))
    except Unchecked as error:
        return Verdict(None, reason=f"not checked: {error}")
    except MemoryError:
        return Verdict(None, reason="not checked: out of memory")


def prove(certificate: object, workers: int, megabytes: int) -> Verdict:
    """Return only if the certificate is valid."""
    if workers < 1:
        raise Unchecked("there must be a worker")
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Rejected(f'not a certificate: expected an object whose format is "{FORMAT}"')
    version, kind = certificate.get("version"), certificate.get("kind")
    if type(version) is not int or version < 1:
        raise Rejected("version must be a positive integer")
    if version > LATEST:
        raise Unchecked(f"it is of a later version, and this checker reads only 1 to {LATEST}")
    if not isinstance(kind, str) or kind not in KINDS:
        raise Rejected(f"kind must be one of {', '.join(KINDS)}")
    if version < LATEST:
        require_version(certificate, version)
    if (needed := megabytes_for_numbers(certificate)) > megabytes:
        raise Unchecked(f"a number is past the limit of digits; give --max-megabytes {needed}")
    with cost.allowing(memory_for(megabytes)):
        cost.afford("the certificate", bytes_in(certificate), each=1)
        cost.afford("the instance", bytes_in(certificate.get("instance")), each=3)
        CITED.set(lemmas := set(KINDS[kind].lemmas.split()))
        statement = load(KINDS[kind].handler)(certificate, workers)
    return Verdict(True, statement, lemmas=tuple(sorted(lemmas, key=lambda label: int(label[1:]))))


def prove_file(data: bytearray, workers: int, megabytes: int) -> Verdict:
    """Return only if the file's content is a valid certificate."""
    return prove(parse(data, megabytes), workers, megabytes)


def require_version(certificate: dict[str, Any], version: int) -> None:
    """Reject the instances, kinds and steps of later versions. Claims see to their own."""
    instance, kind = certificate.get("instance"), certificate["kind"]
    require(version > 1 or not has_densities(instance), "continuous items need version 2")
    match instance:
        case {"types": [*types]} if version == 1:
            listing = any(isinstance(entry, dict) and "items" in entry for entry in types)
            require(not listing, "a type with the key items needs version 2")
    require(KINDS[kind].version <= version, f"the kind {kind} needs version {KINDS[kind].version}")
    if kind in ("optimal-lottery", "claim"):
        parts = contents([certificate.get("menu"), certificate.get("proof")])
        on_copies = any(isinstance(part, dict) and "copies" in part for part in parts)
        require(version > 2 or not on_copies, "a menu with the key copies needs version 3")
    steps = DENSITY_STEPS if has_densities(instance) else STEPS | ONE_WORD_PROOFS
    for word in map(word_of, texts(certificate.get("proof"))):
        if word in steps and steps[word].version > version:
            raise Rejected(f"the step {word} needs version {steps[word].version}")
