"""Replay the proof of a theorem: every case, divided into cones and boxes until each is settled."""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import partial, reduce
from itertools import count
from math import prod
from typing import Any

from ..claims.sentence import DISCRETE_SENSE
from ..core.boxes import word_of
from ..core.cost import afford, length
from ..core.reading import Rejected, Unchecked, fields, natural, number, require
from ..core.replay import read_steps, share_out
from ..intervals import TooWide
from ..table import THEOREM_STEPS, cite
from ..work import afford_work
from .cases import Case, cases
from .cones import Cone, ascending, cut
from .inequalities import Inequality, Reading
from .mixtures import check_mixture
from .polynomials import Box

KEYS = "format", "version", "kind", "claim", "items", "support", "identical", "proof"
LEMMAS = {
    "best_virtual": "V3 V10",
    "few_prices": "V1 V2 V3",
    "myerson": "V7 V10 V19",
    "optimal": "V1 V2 V3",
    "reserve": "V3 V10",
    "sequential": "V11",
    "vickrey": "V10 V31",
    "virtual": "V3 V10",
}
MAX_ITEMS = 26
MAX_STEP = 10**6


def check_theorem(certificate: dict[str, Any], workers: int) -> str:
    """What the certificate proves, in words."""
    claim, items, support, identical, proof = fields(certificate, "the certificate", *KEYS)[3:]
    require(type(items) is type(support) is int, "items and support must be JSON integers")
    require(items > 0 and support > 0, "items and support must be positive")
    require(type(identical) is bool, "identical must be true or false")
    if max(items, support) > MAX_ITEMS:
        raise Unchecked(f"a theorem is past the limit of {MAX_ITEMS} items or values")
    try:
        reading = Reading(claim, items, identical)
        inequalities = list(reading.inequalities(reading.sentence.tree, []))
        require(
            isinstance(proof, list) and len(proof) == len(inequalities),
            "proof must be a list with an object for each inequality",
        )
        for inequality, steps in zip(inequalities, proof, strict=True):
            require(isinstance(steps, dict), "the proof of an inequality must be an object")
            for label in steps:
                read_steps(steps[label], THEOREM_STEPS)
            for term in inequality.terms:
                cite(LEMMAS.get(term.name, ""))
        share_out(partial(follow, inequalities, support, proof), workers)
    except TooWide:
        raise Rejected("a theorem's constants must be rational") from None
    except RecursionError:
        raise Unchecked("the claim is nested too deeply, or has too many parts") from None
    shaped = any(not text.startswith("dominates") for text in reading.sentence.premises)
    kind = f"independent{', identical' * identical} item{'s' * (items > 1)}"
    return (
        f"On every instance of {items} {kind} with at most {support} value{'s' * (support > 1)}"
        f" each, the claim {reading.sentence.text} holds"
        f"{' wherever it is defined' * reading.divides}.{DISCRETE_SENSE * shaped}"
    )


def follow(
    inequalities: list[Inequality], support: int, proof: list[Any], shares: int, share: int
) -> None:
    """Each worker follows every step, and checks every `shares`-th mixture."""
    turns = count()
    for k, (inequality, steps) in enumerate(zip(inequalities, proof, strict=True)):
        # A hazard's degree is at most the number of copies of its item in one term.
        terms, copies = inequality.terms, dict[int, int]()
        for term in [*terms, *inequality.premises]:
            if len(term.items) > MAX_ITEMS:
                raise Unchecked(f"a theorem is past the limit of {MAX_ITEMS} items or values")
            for i in term.items:
                copies[i] = max(copies.get(i, 1), term.items.count(i) if term in terms else 1)
        size = prod((degree + 1) ** (support - 1) for degree in copies.values())
        afford_work("a polynomial in the hazards", size, "coefficients")
        afford("a case", 4 * size * (len(terms) + 1) * MAX_ITEMS * support, each=120)
        seen = set()
        for case in cases(inequality, support):
            label = " ".join(case.labels)
            require(label in steps, f"proof[{k}] lacks the case {label}")
            seen.add(label)
            degrees = [copies[i] for i, n in enumerate(case.items.sizes) for _ in range(n - 1)]
            try:
                for cone, box, step in regions(case, len(degrees), steps[label]):
                    if next(turns) % shares == share:
                        check_mixture(inequality, case, degrees, cone, box, step)
            except Rejected as error:
                raise Rejected(f"proof[{k}], case {label}: {error}") from None
        require(seen == set(steps), f"proof[{k}] has a case that the claim does not")


def regions(case: Case, hazards: int, steps: list[str]) -> Iterator[tuple[Cone, Box, str]]:
    """The step `mix` for each part of the case. Together the parts cover it."""
    prices = case.coordinates - case.items.values
    root = reduce(cut, case.limits, ascending([*case.items.sizes, *[1] * prices]))
    stack: list[tuple[Cone, Box, int]] = [(root, ((Fraction(0), Fraction(1)),) * hazards, 0)]
    for step in steps:
        require(bool(stack), "a step is left over")
        if len(step) > MAX_STEP:
            raise Unchecked(f"a step of a theorem is past the limit of {MAX_STEP:,} characters")
        (cone, box, held), word = stack.pop(), word_of(step)
        if word == "mix":
            yield cone, box, step
            continue
        _, *written = step.split(" ")
        if word == "cone":
            whole = all(re.fullmatch("-?[0-9]{1,9}", text) for text in written)
            require(whole and len(written) == case.items.values, "a plane needs whole coefficients")
            forms = ({k: sign * int(text) for k, text in enumerate(written)} for sign in (-1, 1))
            parts = [(cut(cone, plane), box) for plane in forms]
        else:
            require(word == "split" and len(written) == 2, "not a step of this format")
            j, t = natural(written[0], "a hazard"), number(written[1], "a split")
            require(j < hazards and box[j][0] < t < box[j][1], "the split is not inside its box")
            ranges = (t, box[j][1]), (box[j][0], t)
            parts = [(cone, (*box[:j], ends, *box[j + 1 :])) for ends in ranges]
        # The part that waits stays in memory, with all that waited before it.
        rays = parts[0][0].rays if word == "cone" else {}
        more = sum(100 + 40 * len(ray) + (length(ray) + cone.faces) // 7 for ray in rays)
        more += 400 + 8 * hazards + len(step)
        afford("the open cones and boxes", held + more, each=1)
        stack += [(*parts[0], held), (*parts[1], held + more)]
    require(not stack, "the steps end with a part still open")
