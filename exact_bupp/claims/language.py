"""The grammar of claims: arithmetic over quantities, compared, and joined by connectives.

A claim's *parts* are its comparisons and its premises, counted from 0 in the order of the text. In
the tree a quantity or a premise is a plain string in one spelling, such as `few_prices(2)[1, 3]`,
which `term` takes apart.
"""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, cast

from exact_bupp.arithmetic.expression import (
    NAME,
    RELATIONS,
    SPELLINGS,
    TOKEN,
    Apply,
    Expression,
    Parser,
    names_in,
)
from exact_bupp.arithmetic.numbers import to_text
from exact_bupp.claims.quantities import entries
from exact_bupp.claims.terms import Term, term
from exact_bupp.errors import InputError, at, quote
from exact_bupp.mechanisms.premises import PREMISES
from exact_bupp.model.instance import MAX_ITEMS

CONSTANTS = ("e", "pi")
REAL_FUNCTIONS = ("sqrt", "log", "exp")
CONNECTIVES = ("not", "and", "or", "implies")
_SINCE_VERSION_2 = ("duality", "ex_ante", "sequential")
_SINCE_VERSION_3 = ("anonymous_reserve", "second_price")


class Comparisons(NamedTuple):
    """`sides[0] relations[0] sides[1] ...`, all of which must hold."""

    sides: tuple[Expression, ...]
    relations: tuple[str, ...]
    part: int = 0
    """The position of its first comparison among the claim's parts."""


class Premise(NamedTuple):
    """A statement about items, such as `dominates(3, 1)`."""

    text: str
    part: int


class Connective(NamedTuple):
    """`not` on one claim, or `and`, `or` or `implies` on two."""

    word: str
    operands: tuple["Claim", ...]


Claim: TypeAlias = Comparisons | Premise | Connective


def parse_claim(text: str) -> Claim:
    """A claim's tree."""
    with at("claim"):
        tree = _ClaimParser(text).whole()
        if not isinstance(tree, Claim):
            raise InputError(f"{quote(text)} compares nothing; use one of {' '.join(RELATIONS)}")
        return tree


def parse_quantity(text: str) -> Expression:
    """The tree of what could be a side of a comparison."""
    with at("expression"):
        tree = _ClaimParser(text).whole()
        if isinstance(tree, Claim):
            raise InputError(f"expected a quantity, but {quote(text)} is a comparison")
        return cast(Expression, tree)


def links(text: str) -> list[str]:
    """The text of each part of a claim, or none for a quantity.

    >>> links("regular(1) implies (1 < n = 2)")
    ['regular(1)', '1 < n', 'n == 2']
    """
    parser = _ClaimParser(respelled(text))
    parser.whole()
    return parser.parts


def respelled(text: str) -> str:
    """Text that parses, with one spelling for each sign, number and term, and plain spaces."""

    def token(match: re.Match[str]) -> str:
        if match[0][0] in "0123456789.":
            return re.sub(r"(?<![0-9.])0+(?=[0-9])", "", match[0].lower())
        return f" {match[0]} " if match[0] in CONNECTIVES else SPELLINGS.get(match[0], match[0])

    def tidy(match: re.Match[str]) -> str:
        return "".join(match[0].split()).replace(",", ", ")

    called = "|".join([*PREMISES, *(name for name, e in entries().items() if e.parameter)])
    text = re.sub(rf"\b(?:{called})\s*\([^)]*\)|\s*\[[^\]]*\]", tidy, TOKEN.sub(token, text))
    return " ".join(text.split()).replace("( not ", "(not ")


def with_parameters(text: str, settings: Mapping[str, Fraction]) -> str:
    """The text with a number in place of each parameter. One hides a constant, but no quantity."""

    def token(match: re.Match[str]) -> str:
        name = match[0]
        if name not in settings or name in entries() or name in CONNECTIVES:
            return name
        if text[match.end() :].lstrip().startswith("("):
            return name
        number = to_text(settings[name])
        return number if number.isdigit() else f"({number})"

    return TOKEN.sub(token, text) if settings and isinstance(text, str) else text


def leaves(tree: Claim) -> Iterator[Comparisons | Premise]:
    """Its chains of comparisons and its premises, in order."""
    if isinstance(tree, Connective):
        for operand in tree.operands:
            yield from leaves(operand)
    else:
        yield tree


def sides_in(tree: Claim) -> list[Expression]:
    """The sides of all its comparisons."""
    return [side for leaf in leaves(tree) if isinstance(leaf, Comparisons) for side in leaf.sides]


def quantities_in(tree: Claim) -> list[str]:
    """The quantities that it uses, in order of appearance."""
    return names_in(*sides_in(tree))


def premises_in(tree: Claim) -> list[str]:
    """The premises that it uses, in order of appearance."""
    return list(dict.fromkeys(leaf.text for leaf in leaves(tree) if isinstance(leaf, Premise)))


def least_version(tree: Claim) -> int:
    """Of a certificate that can state it. Version 1 has only a chain in rational arithmetic."""

    def plain(node: Expression) -> bool:
        if isinstance(node, Apply):
            real = node.operation in (*CONSTANTS, *REAL_FUNCTIONS)
            return not real and all(map(plain, node.operands))
        return not isinstance(node, str) or (node in entries() and node not in _SINCE_VERSION_2)

    if any(term(text).name in _SINCE_VERSION_3 for text in quantities_in(tree)):
        return 3
    return 1 if isinstance(tree, Comparisons) and all(map(plain, tree.sides)) else 2


def items_named(texts: list[str]) -> int:
    """The greatest number of an item in these quantities and premises, or 0."""
    return max((max(term(text).named, default=0) for text in texts), default=0)


def premises_needed(tree: Claim, truth: bool = False) -> list[Term]:
    """Premises that hold on every instance where the claim has this truth."""
    if not isinstance(tree, Connective):
        return [term(tree.text)] if isinstance(tree, Premise) and truth else []
    first, last = tree.operands[0], tree.operands[-1]
    if tree.word == "not":
        return premises_needed(first, not truth)
    if truth != (tree.word == "and"):
        return []
    return premises_needed(first, tree.word != "or") + premises_needed(last, truth)


class _ClaimParser(Parser):
    """From the loosest: `implies`, which groups to the right, `or`, `and`, `not`, comparisons."""

    def __init__(self, text: str) -> None:
        super().__init__(text, [*entries(), *PREMISES, *CONSTANTS, *REAL_FUNCTIONS])
        self._text = text
        self.parts: list[str] = []

    def _top(self) -> Any:
        first = self._joined("or")
        if not self._next_is("implies"):
            return first
        self._claim(first)
        self._take("implies")
        with self._nested():
            return Connective("implies", (first, self._claim(self._top())))

    def _joined(self, word: str) -> Any:
        def operand() -> Any:
            return self._joined("and") if word == "or" else self._negated()

        result = operand()
        while self._next_is(word):
            self._claim(result)
            self._take(word)
            result = Connective(word, (result, self._claim(operand())))
        return result

    def _negated(self) -> Any:
        if not self._take("not"):
            return self._compared()
        with self._nested():
            return Connective("not", (self._claim(self._negated()),))

    def _compared(self) -> Any:
        start = self._column
        sides, relations, part = [self._sum()], [], len(self.parts)
        while relation := self._take(*RELATIONS):
            relations.append(relation)
            middle = self._column
            sides.append(self._sum())
            self.parts.append(self._text[start - 1 : self._column - 1].strip())
            start = middle
        if not relations:
            return sides[0]
        return Comparisons(self._quantities(*sides), tuple(relations), part)

    def _claim(self, tree: Any) -> Claim:
        if not isinstance(tree, Claim):
            raise self._expected("a comparison such as <=")
        return tree

    def _quantities(self, *operands: Any) -> tuple[Expression, ...]:
        if any(isinstance(operand, Claim) for operand in operands):
            raise InputError(
                f"before column {self._column}: a comparison or a premise is used as a number"
            )
        return operands

    def _apply(self, operation: str, *operands: Any) -> Apply:
        if operation == "^" and operands[0] == Apply("e", ()):
            operation, operands = "exp", operands[1:]
        return Apply(operation, self._quantities(*operands))

    def _atom(self) -> Any:
        if constant := self._take(*CONSTANTS):
            return Apply(constant, ())
        if function := self._take(*REAL_FUNCTIONS):
            self._require("(")
            operand = self._sum()
            self._require(")")
            return self._apply(function, operand)
        if name := self._take(*PREMISES):
            items = self._numbers("()", "an item's number", PREMISES[name].items)
            self.parts.append(str(Term(name, items, None)))
            return Premise(self.parts[-1], len(self.parts) - 1)
        if self._next_is(*CONNECTIVES):
            raise self._expected("a number, a name or '('")
        if not NAME.match(self._tokens[-1][0]) or not self._next_is(*entries()):
            return super()._atom()
        name = self._tokens.pop()[0]
        parameter = entries()[name].parameter
        arguments = self._numbers("()", parameter, 1) if parameter else ()
        chosen = self._numbers("[]", "an item's number") if self._next_is("[") else None
        return str(Term(name, arguments, chosen))

    def _numbers(self, brackets: str, what: str, count: int | None = None) -> tuple[int, ...]:
        """So many whole numbers in brackets, or else at least one."""
        if not self._take(brackets[0]):
            raise self._expected(f"{brackets[0]!r} and {what}")
        numbers = []
        while True:
            token = self._tokens[-1][0]
            if not re.fullmatch("[0-9]{1,9}", token) or not 1 <= int(token) <= MAX_ITEMS:
                raise self._expected(f"{what}, from 1 to {MAX_ITEMS:,}")
            numbers.append(int(self._tokens.pop()[0]))
            if len(numbers) == count or (count is None and not self._next_is(",")):
                self._require(brackets[1])
                return tuple(numbers)
            self._require(",")
