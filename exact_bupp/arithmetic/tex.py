"""Numbers and expressions as TeX formulas, for papers and notebooks. They need no package."""

import re
from fractions import Fraction
from typing import Any, NamedTuple

from exact_bupp.arithmetic.numbers import rounded, to_text

SIGNS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "<": "<", ">": ">"}

WIDEST = 115
"""In points, the widest piece of a formula that stands in a table. A wider one goes in a note."""


class Typeset(NamedTuple):
    """A formula, and in LaTeX's text mode the exact number, if the formula only comes near it."""

    formula: str
    note: str = ""

    def inline(self) -> str:
        """For MathJax, which has no notes and breaks no lines."""
        whole = rf"{self.formula} \quad \mbox{{{self.note}}}" if self.note else self.formula
        return re.sub(r"\\allowbreak(\{\})?(%\n)?", "", whole.replace(r"\mbox", r"\text"))


def piece_widths(formula: str) -> list[float]:
    """Roughly, in points of a 10-point font, the pieces between which a line may break."""
    rest = re.sub(
        r"\\(left|right|big[lr]|mathopen|mathclose|mathrm|mathit|mathop|mathrel|operatorname)\b|\\,",
        "",
        formula,
    )
    rest = re.sub(r"\\(min|max|log|exp)\b", r"\1", rest)

    def flat(text: str) -> str:
        text = re.sub(r"\\(allowbreak|sqrt)\b", "x", text)
        return re.sub(r"[ ^_]", "", re.sub(r"\\[A-Za-z]+|[-+=<>]", "xxx", text))

    def merge(group: re.Match[str]) -> str:
        if group[1] is not None:
            return "x" * (1 + max(len(flat(group[1])), len(flat(group[2]))) * 4 // 5)
        return flat(group[3])

    count = 1
    while count:  # from the innermost braces outwards
        pattern = r"\\frac\{([^{}]*)\}\{([^{}]*)\}|(?<!\\frac)(?<!\})\{([^{}]*)\}"
        rest, count = re.subn(pattern, lambda group: f" {merge(group)}", rest)
    rest = re.sub(r" ([-+=<>]|\\(?:le|ge|ne|approx|cdot|land|lor|Rightarrow)) ", r"\1\n", rest)
    return [5.1 * len(flat(piece)) for piece in re.split(r"\n|\\allowbreak ?", rest)]


def breakable(digits: str) -> str:
    """Text in which a line may break within each long number."""
    marked = re.sub(r"\d{10}(?=\d)", r"\g<0>\\allowbreak{}", digits)
    return re.sub(r".{5000}.*?\\allowbreak\{\}", "\\g<0>%\n", marked)  # TeX limits a line of input


def scientific(decimal: str) -> str:
    """Decimals, with a power of ten in place of `e-7`."""
    return re.sub(r"(?<=\d)e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", decimal)


def fraction(number: Fraction) -> str:
    """Stacked, whatever its length."""
    top, _, bottom = to_text(abs(number)).partition("/")
    return "-" * (number < 0) + (rf"\frac{{{top}}}{{{bottom}}}" if bottom else top)


def rational(number: Fraction, widest: float = WIDEST) -> Typeset:
    """The fraction, or a decimal where that is too wide."""
    text = to_text(number)
    if len(text) < 100 and max(piece_widths(formula := fraction(number))) <= widest:
        return Typeset(formula)
    return Typeset(scientific(rf"\approx {rounded(number):g}"), breakable(text).replace("-", "$-$"))


def real(number: Any) -> Typeset:
    """A `Real`: in radicals, as a root of its polynomial, or between its bounds."""
    if number.estimate:
        shown = _approximately(number, 9) if number._is_point else rf"\in {interval(number, 7)}"
        return Typeset(rf"{shown}\ \mbox{{(estimate)}}")
    if (form := number.exact) is None:
        return Typeset(rf"\in {interval(number)}")
    import sympy

    (minimal, place), near = number._root, _approximately(number, 10)
    radicals = not form.has(sympy.CRootOf) and max(map(abs, minimal)) < 10**100
    if radicals and max(piece_widths(formula := sympy.latex(form))) <= WIDEST:
        return Typeset(f"{formula} {near}")
    which = (
        f"Real root number {place + 1}, from the left, of" if place else "The least real root of"
    )
    return Typeset(near, f"{which} \\({_polynomial(minimal)}\\).")


def _approximately(number: Any, digits: int) -> str:
    return scientific(rf"\approx {float(number):.{digits}g}")


def interval(number: Any, digits: int | None = None) -> str:
    """The ends of a `Real`, rounded outward, in square brackets."""
    low, high = (scientific(breakable(x) if len(x) > 24 else x) for x in number._decimals(digits))
    return rf"[{low},\allowbreak {high}]"


def _polynomial(coefficients: tuple[int, ...]) -> str:
    terms = []
    for power, coefficient in reversed(list(enumerate(coefficients))):
        if coefficient:
            size = "" if abs(coefficient) == 1 and power else breakable(to_text(abs(coefficient)))
            variable = f"x^{{{power}}}" if power > 1 else "x" * power
            terms.append(f"{'-' if coefficient < 0 else '+'} {size}{variable}")
    return " ".join(terms).removeprefix("+ ")


def name(identifier: str) -> str:
    """A letter as a variable, and a word upright."""
    escaped = identifier.replace("_", r"\_")
    return escaped if len(identifier) == 1 else rf"\mathrm{{{escaped}}}"


def symbolic(expression: Any) -> str:
    """An expression of sympy. One too wide for a line is set so that it can break."""
    import sympy

    names = {symbol: name(symbol.name) for symbol in expression.free_symbols}
    formula: str = sympy.latex(expression, symbol_names=names)
    if max(piece_widths(formula)) <= 1.5 * WIDEST:
        return formula
    parts = [sympy.latex(p, symbol_names=names) for p in sympy.fraction(sympy.together(expression))]
    formula = parts[0] if parts[1] == "1" else rf"({parts[0]}) /\allowbreak ({parts[1]})"
    return breakable(re.sub(r"\\(left|right)\b", "", formula))
