"""The step `mix`, which settles a case on one cone and one box (Lemma V38)."""

import re
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import groupby, product as tuples
from math import lcm, prod

from ..core.cost import afford, length
from ..core.reading import Rejected, natural, require
from .candidates import Candidate, Revenue, candidate, priced
from .cases import Case
from .cones import Cone
from .inequalities import RULES, Inequality, Term
from .polynomials import BASE, Box, Polynomial, combination, on_box, powers, times
from .words import partitions

Multiple = tuple[list[Fraction], Revenue, list[list[int]]]
"""A weight for each corner, what it multiplies, and the point of that on each ray."""


def named(case: Case, term: Term, text: str) -> Candidate:
    """The candidate that a proof spells so, if it is one of this term's."""
    letters, slash, written = text.partition("/")
    word, groups = (tuple(ord(c) - ord("a") for c in part) for part in (letters, written))
    count, listed = len(term.items), Counter(word)
    require(
        bool(word)
        and all(0 <= p < count and n <= case.items.sizes[term.items[p]] for p, n in listed.items()),
        "a word must list values that the term's items have",
    )
    require(bool(slash) == (term.name == "few_prices"), "groups are for few_prices, and only it")
    if slash:
        most = min(term.parameter, count)
        require(len(groups) == count and all(0 <= g < most for g in groups), "too many prices")
    elif term.name == "optimal":
        groups = next(partitions(sorted(listed), count, count))
    elif term.name == "sequential":
        require(len(list(groupby(word))) == len(listed), "an item is offered only once")
    elif term.name in RULES:
        counts = tuple(listed[p] for p in range(count))
        require(counts in case.pricings[term], "the rule does not try these prices in this case")
    return candidate(case.items, term, word, groups or (0,) * count, case.items.values)


def check_mixture(
    inequality: Inequality, case: Case, degrees: list[int], cone: Cone, box: Box, step: str
) -> None:
    """Return only if the inequality holds on each instance of the case in this cone and box."""
    head, *entries = step.split(" | ")
    blended = [natural(text, "a hazard") for text in head.split(" ")[1:]]
    require(
        blended == sorted(set(blended)) and all(j < len(box) for j in blended),
        "the blended hazards must exist, and ascend",
    )
    corners = 2 ** len(blended)
    require(
        all(e.count(" ") == corners for e in entries), "an entry needs a weight for each corner"
    )
    rays = [list(ray) for ray in sorted(cone.rays)]
    size = prod(degree + 1 + (j in blended) for j, degree in enumerate(degrees))
    bits = 8 * len(step) + max(degrees, default=0) * length(x for ends in box for x in ends)
    bits += length(inequality.coefficients) + 2 * max(
        (max(r).bit_length() for r in rays), default=0
    )
    afford("a mixture", size * (len(entries) + len(case.left) + 1) * case.coordinates, bits, 120)
    afford("the powers of the hazards", sum((degree + 1) ** 2 for degree in degrees), bits)
    afford("a mixture's prices", (len(entries) + 1) * len(rays) * case.coordinates, each=100)

    multiples: list[Multiple] = []
    shares: dict[Term, list[Fraction]] = defaultdict(lambda: [Fraction(0)] * corners)
    for entry in entries:
        name, *numbers = entry.split(" ")
        weights = [Fraction(natural(text, "a weight")) for text in numbers]
        against = [-w for w in weights]
        label, _, ray = name.partition("@")
        if name in case.conditions:
            multiples.append((against, case.conditions[name], rays))
        elif label in case.hazard_conditions and re.fullmatch("[0-9]{1,9}", ray):
            only = [[int(k == int(ray))] for k in range(len(rays))]
            multiples.append((against, {0: case.hazard_conditions[label]}, only))
        elif (cited := re.fullmatch("([0-9]{1,4}):([a-z/]+)", name)) is not None:
            require(int(cited[1]) < len(inequality.terms), "the inequality has no such term")
            term, x = inequality.terms[int(cited[1])], inequality.coefficients[int(cited[1])]
            require(x < 0, "a candidate must be of a term on the right")
            found = named(case, term, cited[2])
            points = [priced(found, tuple(ray[: case.items.values])) for ray in rays]
            require(None not in points, "a candidate does not apply on the whole cone")
            multiples.append((weights, found.revenue, list(filter(None, points))))
            shares[term] = [s + w / -x for s, w in zip(shares[term], weights, strict=True)]
        else:
            raise Rejected("an entry names no candidate, and no condition of this case")

    least = [Fraction(1)] * corners
    total = [max(column) for column in zip(least, *shares.values(), strict=True)]
    for term, x in zip(inequality.terms, inequality.coefficients, strict=True):
        if x > 0:
            multiples.append(([-x * w for w in total], case.left[term].revenue, rays))
    require(never_negative(multiples, blended, box, degrees), "the mixture earns too little")


def never_negative(
    multiples: list[Multiple], blended: list[int], box: Box, degrees: list[int]
) -> bool:
    """Whether, on each ray, their sum has no negative coefficient on the box."""
    keys = [sum(corner) for corner in tuples(*((0, BASE**j) for j in blended))]
    substitution = [powers(*ends, degree) for ends, degree in zip(box, degrees, strict=True)]
    unit = lcm(*(w.denominator for weights, _, _ in multiples for w in weights))
    parts: dict[tuple[int, ...], list[tuple[int, Polynomial]]] = defaultdict(list)
    for weights, revenue, points in multiples:
        weight = {key: int(w * unit) for key, w in zip(keys, weights, strict=True) if w}
        for k, polynomial in revenue.items():
            if any(column := tuple(point[k] for point in points)):
                parts[column].append((1, times(weight, on_box(polynomial, substitution))))
    sums = [combination(alike) for alike in parts.values()]
    return all(
        x >= 0
        for factors in zip(*parts, strict=True)
        for x in combination(pair for pair in zip(factors, sums, strict=True) if pair[0]).values()
    )
