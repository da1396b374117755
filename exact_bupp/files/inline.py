"""An instance written as papers write it: `{1: 2/3, 2: 1/3}^2`, `{1, 5} x {3, 3.5}`, `U[0,1]^3`."""

import re
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.expression import evaluate, parse_expression
from exact_bupp.arithmetic.numbers import exact, whole
from exact_bupp.errors import InputError, at, quote
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import MAX_ITEMS, Instance

_NAMED = {
    "beta": ("beta", (2,), "Beta(alpha, beta)"),
    "exp": ("exponential", (1,), "Exp(rate)"),
    "pareto": ("pareto", (2,), "Pareto(from, shape)"),
    "er": ("equal-revenue", (1, 2), "ER(from) or ER(from, to)"),
    "tri": ("triangular", (2,), "Tri(value, quantile)"),
}
"""Each one's name in full, how many numbers it takes, and how it is written."""
_NAME = f"(?i:{'|'.join(_NAMED)}|curve)"
_START = re.compile(rf"\s*(\{{|U\s*[\[(]|{_NAME}\s*\()")
_ITEM = re.compile(
    r"\s*(?:\{(?P<atoms>[^{}]*)\}|U\s*\[(?P<low>[^][,]*),(?P<high>[^][,]*)\]"
    rf"|(?P<name>{_NAME})\s*\((?P<arguments>(?:[^()]|\([^()]*\))*)\))"
    r"(?:\s*(?:\^|\*\*)\s*(?P<copies>[0-9]+))?\s*"
)
_TIMES_SIGNS = "xX*\u00d7"


def is_inline(text: str) -> bool:
    """Whether it starts as an instance does."""
    return bool(_START.match(text))


def read_inline(text: str, *, normalize: bool) -> Any:
    """Independent items, discrete or continuous."""
    items: list[Any] = []
    position = 0
    while True:
        if (found := _ITEM.match(text, position)) is None:
            raise InputError(
                f"column {position + 1}: expected an item such as {{1: 2/3, 2: 1/3}}, {{1, 5}},"
                " U[0, 1] or Exp(1)"
            )
        with at(f"item {len(items) + 1}"):
            copies = whole(found["copies"] or 1, "the number of copies", 1, MAX_ITEMS)
            items += [_matched_item(found, normalize)] * copies
        if len(items) > MAX_ITEMS:
            raise InputError(f"past the limit of {MAX_ITEMS:,} items")
        if (position := found.end() + 1) > len(text):
            break
        if text[found.end()] not in _TIMES_SIGNS:
            raise InputError(
                f"column {position}: expected x and another item, or ^ and a number of copies"
            )
    if all(isinstance(item, Distribution) for item in items):
        return Instance(items)
    from exact_bupp.continuous import ContinuousInstance

    return ContinuousInstance(items)


def _number(text: str) -> Fraction:
    with at(quote(text.strip())):
        return evaluate(parse_expression(text, ()), exact)


def _named_density(written: str, arguments: list[str]) -> Any:
    from exact_bupp.continuous import triangular
    from exact_bupp.continuous.items.named import NAMED

    name, counts, form = _NAMED[written.lower()]
    if len(arguments) not in counts or not all(map(str.strip, arguments)):
        raise InputError(f"expected {form}")
    numbers = list(map(_number, arguments))
    if name == "triangular":
        return triangular(*numbers)
    make = NAMED[name][0]
    return make(rate=numbers[0]) if name == "exponential" else make(*numbers)


def _curve(arguments: list[str]) -> Any:
    from exact_bupp.continuous import revenue_curve

    corners = [corner.split(":") for corner in arguments]
    if any(len(corner) != 2 for corner in corners):
        raise InputError("expected Curve(quantile: revenue, ...), as in Curve(1/4: 1, 1: 1/2)")
    return revenue_curve([_number(q) for q, _ in corners], [_number(r) for _, r in corners])


def _matched_item(found: re.Match[str], normalize: bool) -> Any:
    if found["name"] and found["name"].lower() == "curve":
        return _curve(found["arguments"].split(","))
    if found["name"]:
        return _named_density(found["name"], found["arguments"].split(","))
    if found["atoms"] is None:
        from exact_bupp.continuous import uniform

        return uniform(_number(found["low"]), _number(found["high"]))
    atoms = [atom.split(":") for atom in found["atoms"].split(",")]
    if '"' in found["atoms"]:
        raise InputError("write its numbers without quotes; JSON is read from a file, or from -")
    if {len(atom) for atom in atoms} not in ({1}, {2}):
        raise InputError("give each value one probability, as in {1: 2/3, 2: 1/3}, or give none")
    if re.search(r"[0-9],0[0-9]", found["atoms"]):
        raise InputError("a comma separates values here; write numbers as 1000 and 0.05")
    values = [_number(atom[0]) for atom in atoms]
    if len(atoms[0]) == 1:
        return Distribution([(value, 1) for value in values], normalize=True)
    masses = [_number(atom[1]) for atom in atoms]
    return Distribution(list(zip(values, masses, strict=True)), normalize=normalize)
