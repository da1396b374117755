"""What `verify` adds to the checker. It imports little, since a time limit counts the import."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from exact_bupp.checker.core.reading import Rejected, parse, read_types
from exact_bupp.checker.core.size import texts
from exact_bupp.checker.core.verdict import Verdict, prove

_LARGE_PROOF = 3000


def proved(
    source: bytearray | dict[str, Any],
    given: dict[str, Any] | None,
    workers: int,
    megabytes: int,
    *,
    if_large: bool,
) -> Verdict:
    """Return only if the certificate is valid, and is about the `given` instance."""
    document: Any = source if isinstance(source, dict) else parse(source, megabytes)
    alone = if_large and _proof_length(document) <= _LARGE_PROOF
    verdict = prove(document, 1 if alone else workers, megabytes)
    if given is not None and "instance" not in document:
        raise Rejected("the certificate is a theorem about a size, and not about one instance")
    if given is not None and (difference := _difference(document["instance"], given)):
        raise Rejected(f"the certificate is about another instance: {difference}")
    return verdict


def _proof_length(document: Any) -> int:
    """Its number of steps. A step counts for more if it is long, or the instance is."""
    if isinstance(document, dict) and document.get("kind") == "theorem":
        return 10 * sum(1 for _ in texts(document.get("proof")))
    numbers = sum(1 for _ in texts(document.get("instance"))) if isinstance(document, dict) else 0
    for key in ("proof", "optimal", "proof"):
        document = document.get(key) if isinstance(document, dict) else document
    steps = document if isinstance(document, list) else []
    return sum(
        max(1 + len(step) // 400, min(numbers // 200, 10))
        for step in steps
        if isinstance(step, str)
    )


def _difference(certified: dict[str, Any], given: dict[str, Any]) -> str | None:
    """How two instances differ, as the checker reads them."""
    from exact_bupp.checker.tails.items import read_tails
    from exact_bupp.errors import quote
    from exact_bupp.model.adapters.labels import default_name

    joint = "types" in given
    if joint != ("types" in certified):
        return "one is joint, and the other is not"
    ours, theirs = (
        side["names"] if joint else [item["name"] for item in side["items"]]
        for side in (certified, given)
    )
    if len(ours) != len(theirs):
        return f"its number of items is {len(ours)}, not {len(theirs)}"
    if joint and _type_masses(certified) != _type_masses(given):
        return "the types or their probabilities differ"
    if not joint:
        for name, a, b in zip(theirs, read_tails(certified), read_tails(given), strict=True):
            if (a.kind == "discrete") != (b.kind == "discrete"):
                return "one is continuous, and the other is not"
            if a != b:
                return f"the distribution of {quote(name)} differs"
    for i, names in enumerate(zip(ours, theirs, strict=True)):
        if names[0] != names[1] and default_name(i) not in names:
            return f"it has {quote(names[0])} in place of {quote(names[1])}"
    return None


def _type_masses(instance: dict[str, Any]) -> dict[object, Fraction]:
    masses: dict[object, Fraction] = defaultdict(Fraction)
    for values, mass in read_types(instance)[1]:
        masses[tuple(values.items())] += mass
    return masses
