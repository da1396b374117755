"""The text of a claim, and whether it is true.

Python's parser builds the tree, and only the nodes listed here have a meaning. Nothing is run.
"""

import ast
import operator
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from .. import intervals
from ..core.cost import afford, length
from ..core.reading import Rejected, Unchecked, require
from ..intervals import ONE, ZERO, Interval, TooWide, inverse, product, span
from ..table import cite
from ..work import afford_work

PRECISIONS = (128, 512, 2048, 6144)
ITEM = "[1-9][0-9]{0,8}"
PREMISE = rf"dominates\({ITEM}, {ITEM}\)|(?:regular|mhr)\({ITEM}\)"
QUANTITY = rf"(few_prices(?=\()|[a-z_]+(?! *\())(?:\(({ITEM})\))?(?:\[({ITEM}(?:, {ITEM})*)\])?"
WORD = re.compile(
    rf"(?<![a-z_0-9.])(?:(?P<number>[0-9.]+(?:e[+-]?(?P<exponent>[0-9]+))?)"
    rf"|(?P<own>(?:not|and|or|implies|e|pi|sqrt|log|exp|min|max|abs)\b)"
    rf"|(?P<premise>{PREMISE})|{QUANTITY}(?![a-z_]))"
)
DISCRETE_SENSE = (
    " Here regular and mhr are meant in the discrete sense, which the literature's theorems on"
    " regular and MHR distributions do not cover."
)
RELATIONS: dict[type, Callable[[Fraction, Fraction], bool]] = {
    ast.LtE: operator.le,
    ast.Lt: operator.lt,
    ast.GtE: operator.ge,
    ast.Gt: operator.gt,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
FUNCTIONS: dict[str, Callable[[int, Interval], Interval]] = {
    "abs": lambda _, x: (max(x[0], -x[1], ZERO), max(-x[0], x[1])),
    "sqrt": intervals.sqrt,
    "log": intervals.log,
    "exp": intervals.exp,
}


class Part(NamedTuple):
    """A comparison of two sides, or a premise, which has none."""

    text: str
    sides: tuple[ast.expr, ...] = ()
    relation: type | None = None


def positions(size: int, text: str) -> list[int]:
    """The items that the text numbers from 1, counting from 0."""
    chosen = [int(digits) - 1 for digits in re.findall("[0-9]+", text)]
    require(max(chosen) < size, "claim names an item that the instance lacks")
    return chosen


def pieces(text: str) -> tuple[Any, ...]:
    """The name, the parameter and the items of a quantity that a `Sentence` has found."""
    return next(re.finditer(QUANTITY, text)).groups()


def compare(left: Interval, relation: type, right: Interval) -> bool | None:
    """Whether it holds for all numbers in the intervals, for none, or neither is evident."""
    if left[1] < right[0] or right[1] < left[0] or len({*left, *right}) == 1:
        return bool(RELATIONS[relation](left[0], right[0]))
    return None


class Sentence:
    """A parsed claim. The caller fills `values` and `premises` before it asks for the truth."""

    def __init__(self, claim: object) -> None:
        if not isinstance(claim, str) or not re.fullmatch(r"[a-z_0-9.+\-*/^()<>=!, \[\]]+", claim):
            raise Rejected("claim must be a text in the claim language")
        afford("the claim", len(claim), each=60)
        self.text = " ".join(claim.split())
        afford("the claim's tree", len(self.text) - sum(map(claim.count, "0123456789")), each=1500)
        self.count = self.longest = 0  # of its numbers and names, and of a value in bits
        self.words: dict[str, str] = {}
        self.values: dict[str, Interval] = {}
        self.premises: dict[str, bool] = {}
        self.quantities: list[str] = []
        self.parts: list[Part] = []
        self.positions: dict[ast.expr, range] = {}
        self.plain = True
        """Whether it has no connective, premise, constant or function that version 1 lacks."""
        self.code = WORD.sub(self.disguised, self.text).replace("^", "**")
        try:
            self.tree = ast.parse(self.code, mode="eval").body
        except SyntaxError as error:
            if "too many nested" in str(error):
                raise Unchecked("the claim is nested too deeply") from None
            raise Rejected("claim is malformed") from None
        self.collect(self.tree)

    def disguised(self, word: re.Match[str]) -> str:
        """Each number, quantity and premise gets a name that no claim can spell."""
        text = word[0]
        self.count += text in ("e", "pi") or not word["own"]
        afford_work("the claim", self.count, "numbers and names")
        if word["own"]:
            self.plain &= text in ("min", "max", "abs")
            return "if IMPLIES else" if text == "implies" else text
        if word["number"]:
            require(
                re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)(e.*)?", text) is not None, "bad number"
            )
            if len((word["exponent"] or "").lstrip("0")) > 6:
                raise Unchecked("an exponent in the claim is past the limit of 6 digits")
            digits = len(text) + int((word["exponent"] or "").lstrip("0") or 0)
            afford("the claim's numbers", 1, 4 * digits, more=True)
            self.values[text] = (exactly := Fraction(Decimal(text))), exactly
        elif word["premise"]:
            self.premises[text] = self.plain = False
        elif text not in self.quantities:
            self.quantities.append(text)
        self.words[name := f"N{len(self.words)}N"] = text
        return name

    def collect(self, node: ast.expr) -> None:
        """List the parts, and see that each node has a meaning, even one that is never reached."""
        start = len(self.parts)
        match node:
            case ast.BoolOp(values=operands):
                for operand in operands:
                    self.collect(operand)
            case ast.IfExp(test=ast.Name(id="IMPLIES")):
                self.collect(node.body)
                self.collect(node.orelse)
            case ast.UnaryOp(op=ast.Not()):
                self.collect(node.operand)
            case ast.Name(id=name) if self.words.get(name) in self.premises:
                self.parts.append(Part(self.words[name]))
            case ast.Compare(ops=ops) if all(type(op) in RELATIONS for op in ops):
                sides = [node.left, *node.comparators]
                pieces = re.split("([<>=!]=?)", self.code[node.col_offset : node.end_col_offset])
                for side in sides:
                    self.require_arithmetic(side)
                for k, op in enumerate(ops):
                    code = "".join(pieces[2 * k : 2 * k + 3]).strip().replace("**", "^")
                    text = re.sub("N[0-9]+N", lambda name: self.words[name[0]], code)
                    self.parts.append(Part(text, (sides[k], sides[k + 1]), type(op)))
            case _:
                raise Rejected("claim must be made of comparisons and premises")
        self.positions[node] = range(start, len(self.parts))

    def require_arithmetic(self, node: ast.expr) -> None:
        """Only these nodes reach `evaluate`."""
        match node:
            case ast.Name(id=name) if name in ("e", "pi") or name in self.words:
                require(self.words.get(name) not in self.premises, "claim: a premise is no number")
                operands = []
            case ast.UnaryOp(op=ast.USub() | ast.UAdd()):
                operands = [node.operand]
            case ast.BinOp(op=ast.Add() | ast.Sub() | ast.Mult() | ast.Div() | ast.Pow()):
                operands = [node.left, node.right]
            case ast.Call(func=ast.Name(id=name), args=operands, keywords=[]):
                fits = name in FUNCTIONS if len(operands) == 1 else name in ("min", "max")
                require(fits and bool(operands), "claim: a function is unknown, or its operands")
            case _:
                raise Rejected("claim is not arithmetic over its quantities")
        for operand in operands:
            self.require_arithmetic(operand)

    def evaluate(self, node: ast.expr, bits: int) -> Interval:
        """An interval that holds a side's value, once there is room for more of its length."""
        value = self.apply(node, bits)
        if value[0] != value[1]:
            cite("V13")
        self.longest = max(self.longest, length(value))
        afford("the claim's values", 4 * self.count, self.longest)
        return value

    def apply(self, node: ast.expr, bits: int) -> Interval:
        """The operation at this node, on the values of its operands."""
        match node:
            case ast.Name(id="e"):
                return intervals.exp(bits, (ONE, ONE))
            case ast.Name(id="pi"):
                return intervals.pi(bits)
            case ast.Name(id=name):
                return self.values[self.words[name]]
            case ast.UnaryOp():
                low, high = self.evaluate(node.operand, bits)
                return (-high, -low) if isinstance(node.op, ast.USub) else (low, high)
            case ast.Call(func=ast.Name(id=name)):
                operands = [self.evaluate(operand, bits) for operand in node.args]
                if name in FUNCTIONS:
                    return FUNCTIONS[name](bits, operands[0])
                low, high = map(min if name == "min" else max, zip(*operands, strict=True))
                return low, high
            case ast.BinOp(op=ast.Pow()) if ast.unparse(node.left).strip("+") == "e":
                return intervals.exp(bits, self.evaluate(node.right, bits))
            case ast.BinOp(op=op):
                a, b = self.evaluate(node.left, bits), self.evaluate(node.right, bits)
                afford_work("a number in the claim", max(map(intervals.longest, (a, b))), "bits")
                if isinstance(op, ast.Pow):
                    return intervals.power(bits, a, b)
                if isinstance(op, ast.Mult | ast.Div):
                    return product(bits, a, b if isinstance(op, ast.Mult) else inverse(b))
                low, high = b if isinstance(op, ast.Add) else (-b[1], -b[0])
                return span(bits, a[0] + low, a[1] + high)
        raise Rejected("claim is not arithmetic over its quantities")

    def sides(self, part: Part, bits: int) -> list[Interval] | None:
        """Those of a comparison, unless this precision is too low to give any."""
        try:
            return [self.evaluate(side, bits) for side in part.sides]
        except TooWide:
            return None

    def part_holds(self, part: Part) -> bool | None:
        """`None` if its sides are defined, but no precision separates them."""
        if part.relation is None:
            return self.premises[part.text]
        defined = False
        for bits in PRECISIONS:
            if sides := self.sides(part, bits):
                defined = True
                if (truth := compare(sides[0], part.relation, sides[1])) is not None:
                    return truth
        if not defined:
            raise Unchecked(f"{part.text} may be undefined")
        return None

    def decide(self, node: ast.expr) -> tuple[bool | None, int]:
        """The truth, or `None` if it turns on an open part; and the part that settles it.

        Connectives are read from left to right, as far as is needed, and a chain is read whole.
        """
        if isinstance(node, ast.UnaryOp):
            truth, k = self.decide(node.operand)
            return None if truth is None else not truth, k
        if isinstance(node, ast.IfExp):
            node = ast.BoolOp(ast.Or(), [ast.UnaryOp(ast.Not(), node.body), node.orelse])
        outcomes: Iterable[tuple[bool | None, int]]
        if isinstance(node, ast.BoolOp):
            decisive, outcomes = isinstance(node.op, ast.Or), map(self.decide, node.values)
        else:
            decisive = False
            outcomes = [(self.part_holds(self.parts[k]), k) for k in self.positions[node]]
        result: tuple[bool | None, int] = not decisive, 0
        for outcome in outcomes:
            if outcome[0] is decisive:
                return outcome
            result = result if result[0] is None else outcome
        return result
