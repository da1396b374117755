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
from .reading import HEADER, Rejected, fields, require, show

MAX_BITS = 2_000_000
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


def evaluate(node: ast.expr, text: str, names: dict[str, Fraction]) -> Fraction:
    """The exact value of one side."""
    match node:
        case ast.Name(id=name) if name in names:
            return names[name]
        case ast.Constant():
            written = text[node.col_offset : node.end_col_offset]
            require(bool(re.fullmatch(r"[0-9.]+(e[+-]?[0-9]{1,5})?", written)), "claim: bad number")
            return Fraction(Decimal(written))
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return evaluate(operand, text, names) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
            a, b = evaluate(left, text, names), evaluate(right, text, names)
            bits = (abs(a.numerator) | a.denominator).bit_length()
            if isinstance(op, ast.Pow):
                require(b.denominator == 1, "claim: an exponent is not a whole number")
                bits *= abs(b.numerator)
            require(bits <= MAX_BITS, f"claim: a number is past the limit of {MAX_BITS:,} bits")
            return OPERATORS[type(op)](a, b)
        case ast.Call(func=ast.Name(id=name), args=operands, keywords=[]) if name in FUNCTIONS:
            require(
                len(operands) == 1 if name == "abs" else len(operands) > 1, f"claim: bad {name}"
            )
            return FUNCTIONS[name](*(evaluate(operand, text, names) for operand in operands))
    raise Rejected(f"claim: column {node.col_offset + 1} is not arithmetic over its quantities")


def decide(claim: object, names: dict[str, Fraction]) -> tuple[bool, Fraction, Fraction]:
    """Whether it holds, and the sides of the first comparison that fails, or else of the last."""
    if not isinstance(claim, str) or not re.fullmatch(r"[a-z_0-9.+\-*/^()<>=!, ]{1,20000}", claim):
        raise Rejected("claim must be a short text in the claim language")
    text = claim.replace("^", "**")
    try:
        tree = ast.parse(text, mode="eval").body
        if not isinstance(tree, ast.Compare) or not all(type(op) in RELATIONS for op in tree.ops):
            raise Rejected("claim must be a comparison")
        sides = [evaluate(side, text, names) for side in (tree.left, *tree.comparators)]
    except (SyntaxError, ArithmeticError, ValueError, RecursionError, MemoryError):
        # The last two are how Python's parser refuses deep nesting.
        raise Rejected("claim is malformed, or divides by zero") from None
    for op, (left, right) in zip(tree.ops, pairwise(sides), strict=True):
        if not RELATIONS[type(op)](left, right):
            return False, left, right
    return True, sides[-2], sides[-1]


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
    true, a, b = decide(claim, names)
    require(holds is true, f"holds must be {str(true).lower()}")
    require((left, right) == (show(a), show(b)), "left and right are not the sides in lowest terms")
    shown = "".join(f"; {name} = {show(value)}" for name, value in names.items())
    return (
        f"On the certificate's instance of {market.words}, the claim {claim}"
        f" {'holds' if true else 'is violated'}: its sides are {show(a)} and {show(b)}{shown}."
    )
