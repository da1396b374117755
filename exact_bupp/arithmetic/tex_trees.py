"""The tree of an expression as a TeX formula."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from exact_bupp.arithmetic import tex as formulas
from exact_bupp.arithmetic.expression import Apply, Expression
from exact_bupp.arithmetic.numbers import rounded, to_text

_LIST, _SUM, _PRODUCT, _STACKED, _POWER, _ATOM = range(6)
_DIGITS = 28


class _Part(NamedTuple):
    tex: str
    binding: int

    def within(self, binding: int) -> str:
        """In brackets, unless it binds at least so tightly."""
        if self.binding >= binding:
            return self.tex
        tall = r"\frac" in self.tex  # `\left` would keep a line from breaking
        return rf"\bigl({self.tex}\bigr)" if tall else f"({self.tex})"

    @property
    def narrow(self) -> bool:
        """Whether it may stand where no line can break."""
        return sum(formulas.piece_widths(self.tex)) <= formulas.WIDEST


def typeset(tree: Expression, name: Callable[[str], str] = formulas.name) -> str:
    """The formula, with only the brackets that it needs."""

    def part(node: Expression) -> _Part:
        if isinstance(node, Apply):
            return _applied(node.operation, list(map(part, node.operands)))
        return _Part(name(node), _ATOM) if isinstance(node, str) else _number(node)

    return part(tree).tex


def _number(number: Fraction) -> _Part:
    """A number in a text was written as a decimal, and is shown as one."""
    near = rounded(number, _DIGITS).normalize()
    if Fraction(near) != number:
        return _Part(
            formulas.breakable(to_text(number)), _ATOM if number.denominator == 1 else _PRODUCT
        )
    if abs(near.adjusted()) < 12:
        return _Part(formulas.breakable(f"{near:f}"), _ATOM)
    return _Part(formulas.scientific(f"{near:e}").removeprefix(r"1 \times "), _PRODUCT)


def _applied(operation: str, parts: list[_Part]) -> _Part:
    if not parts:  # a constant
        return _Part({"pi": r"\pi"}.get(operation, operation), _ATOM)
    first, last = parts[0], parts[-1]
    narrow = all(part.narrow for part in parts)
    match operation:
        case "+" | "-":
            return _Part(f"{first.tex} {operation} {last.within(_PRODUCT)}", _SUM)
        case "negate":
            return _Part(f"-{first.within(_PRODUCT)}", _SUM)
        case "*":
            return _Part(rf"{first.within(_PRODUCT)} \cdot {last.within(_PRODUCT)}", _PRODUCT)
        case "/" if narrow and r"\frac" not in first.tex + last.tex:
            return _Part(rf"\frac{{{first.tex}}}{{{last.tex}}}", _STACKED)
        case "/":
            return _Part(rf"{first.within(_PRODUCT)} /\allowbreak {last.within(_POWER)}", _PRODUCT)
        case "^" if last.narrow:
            return _Part(f"{first.within(_ATOM)}^{{{last.tex}}}", _POWER)
        case "^":
            return _Part(rf"{first.within(_ATOM)} \uparrow {last.within(_ATOM)}", _SUM)
        case "abs":
            return _Part(rf"\mathopen|{first.tex}\mathclose|", _ATOM)
        case "exp" if narrow and r"\frac" not in first.tex:
            return _Part(f"e^{{{first.tex}}}", _POWER)
        case "sqrt" if narrow:
            return _Part(rf"\sqrt{{{first.tex}}}", _POWER)
    arguments = _Part(r",\allowbreak ".join(part.tex for part in parts), _LIST)
    function = formulas.name(operation) if operation == "sqrt" else f"\\{operation}"
    return _Part(function + arguments.within(_ATOM), _ATOM)
