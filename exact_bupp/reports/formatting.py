"""Numbers, names and tables as a person reads them."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from exact_bupp.arithmetic import tex as formulas
from exact_bupp.arithmetic.numbers import rounded, to_text
from exact_bupp.arithmetic.real import Scalar, settled
from exact_bupp.arithmetic.tex import SIGNS, Typeset, scientific


@dataclass(frozen=True)
class Table:
    """Rows of text, under a header or as label and value."""

    rows: list[list[str]]
    header: list[str] | None = None


@dataclass(frozen=True)
class Lines:
    """Text that is already laid out."""

    lines: list[str]


Block: TypeAlias = str | Table | Lines


class Figure(str):
    """The text of an exact number, which each form may set in its own way."""

    number: Fraction


def figure(number: Fraction, text: str | None = None) -> str:
    """An exact number as a cell."""
    cell = Figure(to_text(number) if text is None else text)
    cell.number = number
    return cell


class Formula(str):
    """Text that LaTeX sets as a formula. That is worked out only when it is asked for."""

    typeset: Callable[[], Typeset]


def formula(text: str, tex: str | Callable[[], str | Typeset]) -> str:
    """Text, with its form in TeX's math mode."""

    def typeset() -> Typeset:
        made = tex if isinstance(tex, str) else tex()
        return Typeset(made) if isinstance(made, str) else made

    cell = Formula(text)
    cell.typeset = typeset
    return cell


class Phrase(str):
    """Text that remembers which of its parts are figures and formulas."""

    parts: list[str]


def phrase(*parts: str, between: str = "") -> str:
    """The parts joined. An f-string would make plain text of them."""
    cell = Phrase(between.join(parts))
    cell.parts = [piece for part in parts for piece in (between, part)][1:]
    return cell


def sign(relation: str) -> str:
    """A relation such as `<=`."""
    return formula(relation, SIGNS[relation])


def closed_form(expression: Any) -> str:
    """An expression of sympy."""
    return formula(str(expression), lambda: formulas.symbolic(expression))


def decimal(number: Fraction) -> str:
    """`= 4.5` where that is exact, `~ 1.222222` where it is rounded, nothing for an integer."""
    if number.denominator == 1 and abs(number) < 10**12:
        return ""
    near = rounded(number)
    return f"{'=' if Fraction(near) == number else '~'} {near:g}"


def amount(number: Scalar | None) -> str:
    """An exact number with its decimal beside it; `None` is an item not offered."""
    if number is None:
        return "not offered"
    number = settled(number)
    if not isinstance(number, Fraction):
        return formula(str(number), lambda: formulas.real(number))
    return figure(number, f"{to_text(number)} {decimal(number)}".rstrip())


def ratio(numerator: Fraction, denominator: Fraction) -> str:
    """A ratio, where there is one. That of a bracket is a bracket."""
    result = quotient(numerator, denominator)
    return "undefined" if result is None else amount(result)


def quotient(numerator: Any, denominator: Any) -> Any:
    """Of fractions or reals; `None` if the denominator is 0, or may be."""
    try:
        result = getattr(numerator, "_over", lambda below: numerator / below)(denominator)
    except ZeroDivisionError:
        return None
    return Fraction(1) if numerator is denominator else settled(result)


def compact(number: Scalar, longest: int = 15) -> str:
    """The number itself if it is short, or else a decimal marked as rounded, or a bracket."""
    number = settled(number)
    if not isinstance(number, Fraction):
        if number._is_point or number.exact is not None:
            return _marked_as_rounded(f"{float(number):.7g}")
        return formula(f"({number._between(7)})", formulas.interval(number, 7))
    text = to_text(number)
    if len(text) > longest:
        return _marked_as_rounded(f"{rounded(number):g}")
    return formula(text, lambda: formulas.rational(number))


def _marked_as_rounded(digits: str) -> str:
    return formula(f"~{digits}", rf"{{\approx}}{scientific(digits)}")
