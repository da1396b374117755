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

from .pricing import prove_optimum
from .quantities import Quantities
from .reading import Rejected, fields, read_items, require, show

MAX_BITS = 8_000_000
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


def check_claim(certificate: object) -> str:
    """What the certificate proves, in words."""
    keys = "format", "version", "kind", "instance", "claim", "holds", "left", "right", "quantities"
    *_, instance, claim, holds, left, right, stated, proof = fields(
        certificate, "the certificate", *keys, "proof"
    )
    items = read_items(instance)
    own = Quantities(items)
    definitions = own.definitions()
    require(isinstance(stated, dict), "quantities must be an object")
    proofs = [name for name in PROVED if name in stated]
    fields(proof, "proof", *proofs)
    names = {}
    for name, written in stated.items():
        require(name in definitions or name in proofs, "quantities has an unknown name")
        names[name] = (
            PROVED[name](own, written, proof[name]) if name in proofs else definitions[name]()
        )
        require(show(names[name]) == written, f"{name} is not the stated number in lowest terms")
    true, a, b = decide(claim, names)
    require(holds is true, f"holds must be {str(true).lower()}")
    require((left, right) == (show(a), show(b)), "left and right are not the sides in lowest terms")
    shown = "".join(f"; {name} = {show(value)}" for name, value in names.items())
    return (
        f"On the certificate's instance of {len(items)} independent item{'s' * (len(items) > 1)},"
        f" the claim {claim} {'holds' if true else 'is violated'}: its sides are {show(a)} and"
        f" {show(b)}{shown}."
    )


def _optimal(own: Quantities, revenue: object, proof: object) -> Fraction:
    prices, steps = fields(proof, "proof.optimal", "prices", "proof")
    return prove_optimum(own.market, prices, revenue, steps)


PROVED = {"optimal": _optimal}
