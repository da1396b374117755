"""A claim, or a side of one, as a TeX formula."""

from exact_bupp.arithmetic import tex as formulas
from exact_bupp.arithmetic.tex_trees import typeset
from exact_bupp.claims.language import (
    Claim,
    Comparisons,
    Connective,
    Premise,
    links,
    parse_claim,
    parse_quantity,
)
from exact_bupp.claims.terms import term

_CONNECTIVES = {"and": r"\land", "or": r"\lor", "implies": r"\Rightarrow"}
_LONGEST_SUBSCRIPT = 8


def claim_formula(text: str) -> str:
    r"""Of a claim, a premise or a quantity.

    >>> print(claim_formula("optimal[1, 3] >= 1 - 1/e"))
    \mathrm{optimal}_{1,3} \ge 1 - \frac{1}{e}
    """
    return _claim(parse_claim(text)) if links(text) else typeset(parse_quantity(text), _term)


def _term(text: str) -> str:
    name, arguments, items = term(text)
    tex = formulas.name(name) + f"({','.join(map(str, arguments))})" * bool(arguments)
    if items is None:
        return tex
    if len(items) <= _LONGEST_SUBSCRIPT:
        return f"{tex}_{{{','.join(map(str, items))}}}"
    return tex + "[" + r",\allowbreak ".join(map(str, items)) + "]"


def _claim(tree: Claim) -> str:
    if isinstance(tree, Premise):
        return _term(tree.text)
    if isinstance(tree, Comparisons):
        first, *rest = (typeset(side, _term) for side in tree.sides)
        chain = zip(tree.relations, rest, strict=True)
        return first + "".join(f" {formulas.SIGNS[relation]} {side}" for relation, side in chain)
    operands = [_claim(x) if _is_clear(x, tree.word) else f"({_claim(x)})" for x in tree.operands]
    if tree.word == "not":
        return rf"\lnot {operands[0]}"
    return rf" \; {_CONNECTIVES[tree.word]} \; ".join(operands)


def _is_clear(operand: Claim, word: str) -> bool:
    """Whether it reads rightly without brackets, even to one who forgets that `and` binds first."""
    if not isinstance(operand, Connective):
        return word != "not" or isinstance(operand, Premise)
    if operand.word in ("not", "implies"):
        return operand.word == "not"
    return word in (operand.word, "implies")
