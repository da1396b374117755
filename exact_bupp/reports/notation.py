"""The paper's statements are written in plain characters. This finds their formulas."""

import re
from itertools import groupby

from exact_bupp.model.formulas import SIGNS
from exact_bupp.reports.layout import formula, phrase

_TERM = r"(?:chi|nu|phi|max|min|log|sum|bar|[A-Za-z](?![A-Za-z])|[-+=<>^_/()\[\],.'\d])"
_WORD = re.compile(rf"(?!a$|A$|[-,.]$)(?>{_TERM})+?(?=[,.:;]?$)")
_REWRITES = (
    (r"F-bar", r"\\bar{F}"),
    (r"\.\.\.", r"\\dots"),
    (r"\^\((\w+)\)", r"^{\1}"),
    (r"_(1/\w|nu)", r"_{\1}"),
    (r"(?<![a-z])(chi|nu|phi|max|min|log|sum)(?![a-z])", r"\\\1"),
    (r"[<>=]=", lambda sign: SIGNS[sign[0]]),
    (r", ", r",\\allowbreak "),
)


def notation(sentence: str) -> str:
    """A sentence of this package, never of a user, with each run of symbols as a formula."""
    parts = []
    words = sentence.split(" ")
    depth, marked = 0, []
    for word in words:
        marked.append((depth > 0 or bool(_WORD.match(word)), word))
        if marked[-1][0]:
            depth += sum(map(word.count, "([")) - sum(map(word.count, ")]"))
    for is_formula, group in groupby(marked, lambda pair: pair[0]):
        text = " ".join(word for _, word in group)
        if is_formula:
            tex = bare = text.rstrip(",.:;")
            for pattern, replacement in _REWRITES:
                tex = re.sub(pattern, replacement, tex)  # type: ignore[call-overload]
            text = phrase(formula(bare, tex), text[len(bare) :])
        parts.append(text)
    return phrase(*parts, between=" ")
