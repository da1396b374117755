"""Numbers, names and tables as a person reads them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from exact_bupp.model.numbers import rounded, to_text

_WIDEST_ALIGNED = 44


def printable(text: str) -> str:
    """Users' text with whatever could steer a terminal spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def decimal(number: Fraction) -> str:
    """`= 4.5` where that is exact, `~ 1.222222` where it is rounded, nothing for an integer."""
    if number.denominator == 1 and abs(number) < 10**12:
        return ""
    near = rounded(number)
    return f"{'=' if Fraction(near) == number else '~'} {near:g}"


def amount(number: Fraction | None) -> str:
    """An exact number with its decimal beside it; `None` is an item not offered."""
    if number is None:
        return "not offered"
    number = _simplest(number)
    if not isinstance(number, Fraction):
        return str(number)
    return f"{to_text(number)} {decimal(number)}".rstrip()


def ratio(numerator: Fraction, denominator: Fraction) -> str:
    """An exact ratio, where there is one."""
    return amount(quotient(numerator, denominator)) if denominator else "undefined"


def quotient(numerator: Any, denominator: Any) -> Any:
    """Of fractions or reals; `None` if it is undefined."""
    return _simplest(numerator / denominator) if denominator else None


def _simplest(number: Any) -> Any:
    """A `Real` that is rational as a fraction. Its module is too slow to import for nothing."""
    return number if isinstance(number, Fraction) else number._settled()


def table(rows: Iterable[Sequence[str]], indent: str = "") -> str:
    """Left-aligned columns. An outsized cell overflows its own row, and leaves the others alone."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [
        max((len(cell) for cell in column if len(cell) <= _WIDEST_ALIGNED), default=0)
        for column in zip(*cells, strict=True)
    ]
    lines = ("  ".join(map(str.ljust, row, widths)) for row in cells)
    return "\n".join((indent + line).rstrip() for line in lines)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 item`, `2,000 items`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def compact(number: Fraction) -> str:
    """The number itself if it is short, or else a decimal marked as rounded."""
    number = _simplest(number)
    if not isinstance(number, Fraction):
        return f"~{float(number):.7g}"
    text = to_text(number)
    return text if len(text) <= 15 else f"~{rounded(number):g}"
