"""The steps of an optimality proof, spelled as docs/certificates.md specifies."""

from collections.abc import Iterable

from exact_bupp.model.numbers import to_text

BOUND_A = "A"
BOUND_B = "B"
ORDER = "order"


def split(item: int, price: int) -> str:
    """Treat the prices of `item` above `price`, then the rest."""
    return f"split {item} {to_text(price)}"


def shrink(ranges: Iterable[Iterable[int]]) -> str:
    """Keep only these (item, low, high) ranges."""
    return " ".join(["shrink", *(to_text(number) for triple in ranges for number in triple)])
