"""The cases of an inequality, of which every instance falls in one (Lemma V36)."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations, combinations_with_replacement, product as tuples
from typing import TypeAlias

from .candidates import Candidate, Items, Revenue, Word, candidate, form, summed
from .cones import Form
from .inequalities import RULES, Inequality, Term
from .polynomials import ONE, Polynomial, minus, product, times
from .words import (
    Counts,
    Runs,
    attaining,
    expanded,
    of_pricing,
    order_limits,
    sequences,
    spelled,
)

Segment: TypeAlias = tuple[int, int, int]
"""An item's levels from the first number up to, but without, the second."""


class Case:
    """What is known of the instances in a case. Each limit and condition is at least 0 on them."""

    def __init__(self, items: Items) -> None:
        self.items, self.labels = items, list[str]()
        self.limits: list[Form] = []
        self.conditions: dict[str, Revenue] = {}
        self.hazard_conditions: dict[str, Polynomial] = {}
        self.pricings: dict[Term, list[Counts]] = {}
        """For each rule, the pricings of which it takes the best."""
        self.left: dict[Term, Candidate] = {}
        """For each term on the left, the candidate that earns exactly as much."""

    def copy(self, *labels: str) -> "Case":
        """A case that is to know more."""
        new = Case(self.items)
        new.labels, new.limits = [*self.labels, *labels], list(self.limits)
        new.conditions, new.hazard_conditions = dict(self.conditions), dict(self.hazard_conditions)
        new.pricings, new.left = dict(self.pricings), dict(self.left)
        return new

    @property
    def coordinates(self) -> int:
        """The values, and then the prices of the candidates on the left."""
        return self.items.values + sum(found.prices for found in self.left.values())

    def steeper(self, x: Segment | None, y: Segment | None) -> None:
        """Note that the revenue curve's chord over x is at least as steep as over y, or as 0."""
        parts, labels = [], []
        for sign, segment, other in ((1, x, y), (-1, y, x)):
            labels.append("{}{}-{}".format(spelled(segment[:1]), *segment[1:]) if segment else "0")
            if segment:
                (i, low, high), items = segment, self.items
                run = minus(ONE, items.climbs(*other)) if other else ONE
                parts.append((sign, items.value(i, low), run))
                parts.append((-sign, items.value(i, high), times(items.climbs(*segment), run)))
        self.conditions[">".join(labels)] = summed(parts)


Refinement: TypeAlias = Callable[[Case], Iterable[Case]]
"""Divides a case into several, of which each of its instances falls in one."""


def cases(inequality: Inequality, support: int) -> Iterator[Case]:
    """All of them, for items of at most so many values."""
    premises, terms, coefficients = inequality
    left = [term for term, x in zip(terms, coefficients, strict=True) if x > 0]
    if not left:
        return
    count = 1 + max(i for term in [*premises, *terms] for i in term.items)
    symmetric = not premises and all(term.items == tuple(range(count)) for term in terms)
    ruled = any(term.name in RULES for term in terms)
    steps: list[Refinement] = [partial(assuming, premise) for premise in premises]
    if ruled:
        steps.append(partial(ranked, terms, left, symmetric))
        steps += [partial(around_half, term) for term in terms if term.name == "virtual"]
    for k, term in enumerate(left):
        if not (ruled and term.name == "myerson"):
            steps.append(partial(attained, term, symmetric and not ruled and k == 0))
    every = range(1, support + 1) if ruled or premises else [support]
    for sizes in tuples(every, repeat=count):
        yield from refined(Case(Items(sizes)).copy(",".join(map(str, sizes))), steps)


def refined(case: Case, steps: Sequence[Refinement]) -> Iterator[Case]:
    """Divided by each step in turn."""
    if not steps:
        yield case
        return
    for part in steps[0](case):
        yield from refined(part, steps[1:])


def assuming(premise: Term, case: Case) -> Iterator[Case]:
    """The instances that meet a premise."""
    items, i, j = case.items, premise.items[0], premise.items[-1]
    if premise.name != "dominates":
        case = case.copy()
        for a in range(items.sizes[i] - 2):
            low, high = (items.climbs(i, level, level + 1) for level in (a, a + 1))
            if premise.name == "regular":
                case.steeper((i, a + 1, a + 2), (i, a, a + 1))
                continue
            case.hazard_conditions[f"rate:{spelled([i])}{a}"] = minus(low, high)
            here, above = times(low, minus(ONE, high)), times(high, minus(ONE, low))
            v = [items.value(i, a + k) for k in range(3)]
            rent = (1, v[1], here), (-1, v[0], here), (-1, v[2], above), (1, v[1], above)
            case.conditions[f"rent:{spelled([i])}{a}"] = summed(rent)
        yield case
    elif i == j:
        yield case
    else:
        for rest in combinations_with_replacement(range(items.sizes[i]), items.sizes[j] - 1):
            new = case.copy("<" + ",".join(map(str, (0, *rest))))
            for a, b in enumerate((0, *rest)):
                new.limits.append(form((1, items.value(i, b)), (-1, items.value(j, a))))
                label = f"tail:{spelled([i])}{b}>{spelled([j])}{a}"
                new.hazard_conditions[label] = minus(items.reaches(i, b), items.reaches(j, a))
            yield new


def ranked(terms: list[Term], left: list[Term], ordered: bool, case: Case) -> Iterator[Case]:
    """By the ironed intervals whose virtual values are at least 0, from the highest."""
    items = case.items

    def top_alone(counts: Counts, i: int, length: int) -> bool:
        return length == 1 or counts[i] > 0

    for runs, counts in sequences(items.sizes, top_alone, ordered, whole=True):
        if not all(counts):
            continue
        new = case.copy("".join(f"{spelled([i])}{length}" for i, length in runs))
        note_slopes(new, runs)
        everyone = Term("myerson", 0, tuple(range(len(counts))))
        new.limits += order_limits(items, everyone, expanded(runs, [[i] for i in everyone.items]))
        for term in terms:
            blocks = [[p for p, j in enumerate(term.items) if j == i] for i in everyone.items]
            if term.name == "myerson" and term in left:
                new.left[term] = candidate(items, term, expanded(runs, blocks), (), 0)
            elif term.name in RULES:
                chain = [tuple(counts[i] for i in term.items)]
                for p, length in ((p, n) for i, n in reversed(runs) for p in blocks[i]):
                    chain.append((*chain[-1][:p], chain[-1][p] - length, *chain[-1][p + 1 :]))
                new.pricings[term] = chain[:1] if term.name in ("reserve", "vickrey") else chain
        yield new


def note_slopes(case: Case, runs: Runs) -> None:
    """What it means that these are the ironed intervals, in this order."""
    levels, segments = list(case.items.sizes), []
    for i, length in runs:
        segments.append((i, levels[i] - length, levels[i]))
        levels[i] -= length
    for x, y in combinations([*segments, None], 2):
        case.steeper(x, y)
    for i, low, high in segments:
        for inner in range(low + 1, high):
            case.steeper((i, low, inner), (i, inner, high))
    for i, least in enumerate(levels):
        for low in range(least):
            case.steeper(None, (i, low, least))
        for high in range(least + 1, case.items.sizes[i]):
            case.steeper((i, least, high), None)


def around_half(term: Term, case: Case) -> Iterator[Case]:
    """By the first pricing on the chain under which the chance of no sale is at least 1/2."""
    chain, number = case.pricings[term], list(case.pricings).index(term)
    chi = [product(map(case.items.misses, term.items, counts)) for counts in chain]
    excess = [minus(times({0: 2}, x), ONE) for x in chi]
    for s in range(len(chain)):
        if chi[s]:
            new = case.copy(str(s))
            new.pricings[term] = chain[max(s - 1, 0) : s + 1]
            new.hazard_conditions[f"after:{number}"] = excess[s]
            if s:
                new.hazard_conditions[f"before:{number}"] = minus({}, excess[s - 1])
            yield new


def attained(term: Term, ordered: bool, case: Case) -> Iterator[Case]:
    """By the word that earns a term on the left."""
    words: Iterable[tuple[Word, Word]] = attaining(case.items, term, ordered)
    if term.name in RULES:
        words = ((word, ()) for counts in case.pricings[term] for word in of_pricing(term, counts))
    for word, groups in words:
        new = case.copy(spelled(word) + f"/{spelled(groups)}" * (term.name == "few_prices"))
        new.left[term] = found = candidate(case.items, term, word, groups, case.coordinates)
        new.limits += found.limits
        if term.name in ("myerson", "welfare"):
            new.limits += order_limits(case.items, term, word)
        yield new
