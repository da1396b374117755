"""The kind `claim`: a comparison of named quantities holds, or is violated, on an instance.

Python's parser builds the tree, and only the nodes listed here have a meaning. Nothing is run.
"""

import ast
import operator
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from .lottery import menu_revenue, profiles, prove_menu
from .market import Market
from .pricing import prove_ceiling, prove_revenue, read_market
from .quantities import Quantities
from .reading import HEADER, Rejected, Unchecked, fields, require, show

MAX_BITS = 2_000_000
MAX_ENTRIES_SHOWN = 12
NUMBER = re.compile(r"(?<![a-z_0-9.])[0-9.]+(?:e[+-]?([0-9]+))?")
RELATIONS = {
    ast.LtE: operator.le,
    ast.Lt: operator.lt,
    ast.GtE: operator.ge,
    ast.Gt: operator.gt,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
OPERATORS: dict[type, Callable[[Fraction, Any], Fraction]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
FUNCTIONS: dict[str, Callable[..., Fraction]] = {"min": min, "max": max, "abs": abs}


def evaluate(node: ast.expr, names: dict[str, Fraction]) -> Fraction:
    """The exact value of one side."""
    match node:
        case ast.Name(id=name) if name in names:
            return names[name]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return evaluate(operand, names) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
            a, b = evaluate(left, names), evaluate(right, names)
            bits = (abs(a.numerator) | a.denominator).bit_length()
            if isinstance(op, ast.Pow):
                require(b.denominator == 1, "claim: an exponent is not a whole number")
                bits *= abs(b.numerator)
            if bits > MAX_BITS:
                raise Unchecked(f"a number in the claim is past the limit of {MAX_BITS:,} bits")
            return OPERATORS[type(op)](a, b)
        case ast.Call(func=ast.Name(id=name), args=operands, keywords=[]) if name in FUNCTIONS:
            require(
                len(operands) == 1 if name == "abs" else len(operands) > 1, f"claim: bad {name}"
            )
            return FUNCTIONS[name](*(evaluate(operand, names) for operand in operands))
    raise Rejected("claim is not arithmetic over its quantities")


def decide(claim: object, names: dict[str, Fraction]) -> tuple[list[Fraction], int | None]:
    """The sides, and the position from 0 of the first comparison that fails, if one does."""
    if not isinstance(claim, str) or not re.fullmatch(r"[a-z_0-9.+\-*/^()<>=!, ]+", claim):
        raise Rejected("claim must be a text in the claim language")
    known = dict(names)

    def named(number: re.Match[str]) -> str:
        """Python's parser refuses long numbers, so each gets a name that no claim can spell."""
        if len((number[1] or "").lstrip("0")) > 6:
            raise Unchecked("an exponent in the claim is past the limit of 6 digits")
        name = f"N{len(known)}N"
        known[name] = Fraction(Decimal(number[0]))
        return name

    try:
        tree = ast.parse(NUMBER.sub(named, claim).replace("^", "**"), mode="eval").body
        if not isinstance(tree, ast.Compare) or not all(type(op) in RELATIONS for op in tree.ops):
            raise Rejected("claim must be a comparison")
        sides = [evaluate(side, known) for side in (tree.left, *tree.comparators)]
    except (RecursionError, MemoryError):  # either is how Python's parser refuses deep nesting
        raise Unchecked("the claim is nested too deeply, or memory ran out") from None
    except (SyntaxError, ArithmeticError, ValueError) as error:
        if "too many nested" in str(error):
            raise Unchecked("the claim is nested too deeply") from None
        raise Rejected("claim is malformed, or divides by zero") from None
    for position, (op, (left, right)) in enumerate(zip(tree.ops, pairwise(sides), strict=True)):
        if not RELATIONS[type(op)](left, right):
            return sides, position
    return sides, None


def quantity(market: Market, name: object, stated: object, proof: Any, workers: int) -> Fraction:
    """The true value of a name."""
    if name == "optimal":
        prices, steps = fields(proof[name], "proof.optimal", "prices", "proof")
        earned = prove_revenue(market, prices, stated)
        prove_ceiling(market, earned, steps, workers)
        return earned
    if name == "lottery":
        menu, flows = fields(proof[name], "proof.lottery", "menu", "proof")
        return prove_menu(market, menu, stated, flows)
    if name == "menu":
        return menu_revenue(market, proof[name])
    if name == "n":
        return Fraction(len(market.root[0]))
    if name == "welfare" and not market.items:
        return market.unit * sum(max(values) * w for values, w in profiles(market)) / market.mass
    definitions = Quantities(market).definitions() if market.items else {}
    require(name in definitions, "quantities has a name that means nothing for this instance")
    return definitions[str(name)]()


def check_claim(certificate: object, workers: int) -> str:
    """What the certificate proves, in words."""
    keys = *HEADER, "claim", "holds", "left", "right", "quantities", "proof"
    instance, claim, holds, left, right, stated, proof = fields(
        certificate, "the certificate", *keys
    )[3:]
    market = read_market(instance)
    require(isinstance(stated, dict), "quantities must be an object")
    fields(proof, "proof", *(name for name in ("optimal", "lottery", "menu") if name in stated))
    names = {name: quantity(market, name, stated[name], proof, workers) for name in stated}
    for name, value in names.items():
        require(show(value) == stated[name], f"{name} is not the stated number in lowest terms")
    sides, failed = decide(claim, names)
    require(holds is (failed is None), f"holds must be {str(failed is None).lower()}")
    written = list(map(show, sides))
    pair = written[-2:] if failed is None else written[failed : failed + 2]
    require([left, right] == pair, "left and right are not the sides in lowest terms")
    shown = "".join(f"; {name} = {stated[name]}" for name in names)
    return (
        f"On the certificate's instance of {market.words}, the claim {claim}"
        f" {outcome(claim, written, failed)}{shown}."
        + (menu_words(proof["menu"]) if "menu" in names else "")
    )


def outcome(claim: str, sides: list[str], failed: int | None) -> str:
    """Whether it holds and, of a chain, which comparison fails."""
    listed = f"its sides are {', '.join(sides[:-1])} and {sides[-1]}"
    if len(sides) == 2:
        return f"{'holds' if failed is None else 'is violated'}: {listed}"
    if failed is None:
        return f"holds: {listed}, so each of its {len(sides) - 1} comparisons is true"
    pieces = re.split(r"([<>=!]=?)", claim)
    comparison = "".join(pieces[2 * failed : 2 * failed + 3]).strip()
    return (
        f"is violated: comparison {failed + 1} of {len(sides) - 1}, {comparison}, fails with the"
        f" sides {sides[failed]} and {sides[failed + 1]}"
    )


def menu_words(menu: list[dict[str, Any]]) -> str:
    """Which menu the name `menu` stands for, once `menu_revenue` has read it."""
    entries = [f"({', '.join(entry['allocation'])}) at {entry['price']}" for entry in menu]
    if len(entries) > MAX_ENTRIES_SHOWN:
        entries[MAX_ENTRIES_SHOWN:] = [f"and {len(entries) - MAX_ENTRIES_SHOWN:,} more"]
    return (
        " Here menu is the revenue of the menu under proof.menu in the certificate, with ties going"
        f" to the dearest entry. It offers {'; '.join(entries) or 'nothing'}."
    )
