"""The paper's statements are written in plain characters. This finds their formulas."""

import re

from exact_bupp.arithmetic.tex import SIGNS
from exact_bupp.reports.formatting import formula, phrase

_TERM = r"(?:chi|nu|phi|max|min|log|sum|bar|[A-Za-z](?![A-Za-z])|[-+=<>^_/()\[\],.'\d])"
_SYMBOLS = re.compile(rf"(?!a$)(?>{_TERM})+")
_WORD = re.compile(r"(\.\.\.|.*?)((?:'s|-approximation)?[,.:;]?)")
_REWRITES = (
    (r"F-bar", r"\\bar{F}"),
    (r"\.\.\.", r"\\dots"),
    (r"\^\((\w+)\)", r"^{\1}"),
    (r"\^(\w'+)", r"^{\1}"),
    (r"_(1/\w|nu)", r"_{\1}"),
    (r"(?<![a-z])(chi|nu|phi|max|min|log|sum)(?![a-z])", r"\\\1"),
    (r"[<>=]=", lambda sign: SIGNS[sign[0]]),
)


def notation(sentence: str) -> str:
    """A sentence of this package, never of a user, with each run of symbols as a formula."""
    parts: list[str] = []
    symbols: list[str] = []
    for word in sentence.split(" "):
        head, tail = _WORD.fullmatch(word).groups()  # type: ignore[union-attr]
        if _SYMBOLS.fullmatch(head) and (word != "A" or parts):
            symbols.append(head)
            if tail:
                parts.append(phrase(_symbols_as_formula(symbols), tail))
                symbols = []
        else:
            parts += [_symbols_as_formula(symbols), word] if symbols else [word]
            symbols = []
    return phrase(*parts, *([_symbols_as_formula(symbols)] if symbols else []), between=" ")


def _symbols_as_formula(symbols: list[str]) -> str:
    tex = text = " ".join(symbols)
    for pattern, replacement in _REWRITES:
        tex = re.sub(pattern, replacement, tex)
    return formula(text, tex)
