"""The cases of an inequality: what its left side earns, and what its rules and premises do.

The checker lists the same cases for itself, and finds each proof by the case's label.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple, TypeAlias

from exact_bupp.theorems.inequalities import RULES, Inequality, Quantity
from exact_bupp.theorems.words import (
    Counts,
    Run,
    Word,
    best_words,
    by_blocks,
    letters,
    rule_words,
    run_sequences,
)

Value: TypeAlias = tuple[int, int]
"""An item and a level."""


class Chord(NamedTuple):
    """The piece of an item's revenue curve that belongs to its levels from `low` to `high` - 1."""

    item: int
    low: int
    high: int

    def __str__(self) -> str:
        return f"{letters([self.item])}{self.low}-{self.high}"


class Steeper(NamedTuple):
    """The first chord's slope is at least the second's. `None` has the slope 0."""

    first: Chord | None
    second: Chord | None

    def __str__(self) -> str:
        return f"{self.first or 0}>{self.second or 0}"


class Monotone(NamedTuple):
    """From this level to the next, the hazard `rate` does not fall, or the `rent` does not rise."""

    what: str
    item: int
    level: int

    def __str__(self) -> str:
        return f"{self.what}:{letters([self.item])}{self.level}"


class Likelier(NamedTuple):
    """The first value is reached at least as often as the second."""

    first: Value
    second: Value

    def __str__(self) -> str:
        return "tail:" + ">".join(f"{letters([i])}{level}" for i, level in self)


class NoSale(NamedTuple):
    """Under a pricing of the rule with this number, chi is at least 1/2 (`after`), or at most."""

    side: str
    rule: int
    items: tuple[int, ...]
    counts: Counts

    def __str__(self) -> str:
        return f"{self.side}:{self.rule}"


Condition: TypeAlias = Steeper | Monotone | Likelier | NoSale


class Case(NamedTuple):
    """The instances whose items have `sizes` values, and of which all this is true."""

    label: str
    sizes: tuple[int, ...]
    order: tuple[tuple[Value, Value], ...] = ()
    """Pairs of which the first is at least the second."""
    conditions: tuple[Condition, ...] = ()
    pricings: tuple[tuple[int, tuple[Counts, ...]], ...] = ()
    """For the position of each rule, the pricings of which it takes the best."""
    words: tuple[tuple[int, Word], ...] = ()
    """For the position of each quantity on the left, the word that earns it."""

    def narrowed(
        self,
        label: str = "",
        order: Iterable[tuple[Value, Value]] = (),
        conditions: Iterable[Condition] = (),
        pricings: dict[int, tuple[Counts, ...]] | None = None,
        words: dict[int, Word] | None = None,
    ) -> "Case":
        """The part of which this is true as well."""
        return Case(
            f"{self.label} {label}".strip(),
            self.sizes,
            tuple(dict.fromkeys((*self.order, *order))),
            tuple(dict.fromkeys((*self.conditions, *conditions))),
            tuple((dict(self.pricings) | (pricings or {})).items()),
            tuple(sorted((dict(self.words) | (words or {})).items())),
        )


def cases_of(inequality: Inequality, support: int) -> Iterator[Case]:
    """Every instance is in one, perhaps once its items are put in another order."""
    quantities, count = inequality.quantities, len(inequality.items)
    ruled = any(q.name in RULES for q in quantities)
    everyone = tuple(range(count))
    symmetric = not inequality.premises and all(q.items == everyone for q in quantities)
    # An item with fewer values is one with equal values, except to a rule or a premise.
    counts = range(1, support + 1) if ruled or inequality.premises else [support]
    found: Iterable[Case] = (
        Case(",".join(map(str, sizes)), sizes) for sizes in product(counts, repeat=count)
    )
    for premise in inequality.premises:
        found = _assuming(premise, found)
    if ruled:
        found = _by_virtual_values(inequality, found, symmetric)
    for k in (k for k, q in enumerate(quantities) if q.name == "virtual"):
        found = _by_half(k, quantities[k], found)
    for k in inequality.left:
        if not (ruled and quantities[k].name == "myerson"):
            in_order = symmetric and not ruled and k == inequality.left[0]
            found = _by_word(k, quantities[k], found, in_order)
    return iter(found if inequality.left else ())


def _assuming(premise: Quantity, cases: Iterable[Case]) -> Iterator[Case]:
    i, j = premise.items[0], premise.items[-1]
    for case in cases:
        inner = range(case.sizes[i] - 2)
        if premise.name == "regular":
            yield case.narrowed(
                conditions=(Steeper(Chord(i, a + 1, a + 2), Chord(i, a, a + 1)) for a in inner)
            )
        elif premise.name == "mhr":
            yield case.narrowed(
                conditions=(Monotone(what, i, a) for a in inner for what in ("rate", "rent"))
            )
        elif i == j:
            yield case
        else:  # each value of j has one of i above it that is reached as often
            for rest in combinations_with_replacement(range(case.sizes[i]), case.sizes[j] - 1):
                pairs = [((i, b), (j, a)) for a, b in enumerate((0, *rest))]
                label = "<" + ",".join(str(above[1]) for above, _ in pairs)
                yield case.narrowed(label, pairs, (Likelier(*pair) for pair in pairs))


def _order_of(quantity: Quantity, word: Word, sizes: Counts) -> Iterator[tuple[Value, Value]]:
    """No virtual value exceeds its value, and a top value is its own. So later tops are lower."""
    items = quantity.items
    unlisted = [sizes[i] for i in items]
    for place, level in word.atoms(list(unlisted)):
        unlisted[place] = level
        for i, count in zip(items, unlisted, strict=True):
            if count == sizes[i] or (count and quantity.name == "welfare"):
                yield (items[place], level), (i, count - 1)


def _slopes(runs: tuple[Run, ...], sizes: Counts) -> Iterator[Steeper]:
    """What makes these runs the ironed intervals that are served, from the highest."""
    unlisted, chords = list(sizes), []
    for i, length in runs:
        unlisted[i] -= length
        chords.append(Chord(i, unlisted[i], unlisted[i] + length))
    yield from (Steeper(x, y) for x, y in combinations([*chords, None], 2))
    for i, low, high in chords:
        yield from (Steeper(Chord(i, low, m), Chord(i, m, high)) for m in range(low + 1, high))
    for i, least in enumerate(unlisted):
        yield from (Steeper(None, Chord(i, low, least)) for low in range(least))
        yield from (Steeper(Chord(i, least, high), None) for high in range(least + 1, sizes[i]))


def _by_virtual_values(
    inequality: Inequality, cases: Iterable[Case], in_order: bool
) -> Iterator[Case]:
    everyone = Quantity("myerson", 0, tuple(range(len(inequality.items))))
    for case in cases:
        sizes = case.sizes

        def lengths(counts: Counts, i: int, sizes: Counts = sizes) -> range:
            return range(1, (sizes[i] if counts[i] else 1) + 1)

        for runs, served in run_sequences(sizes, lengths, in_order=in_order, to_the_end=True):
            if not min(served):
                continue
            pricings, words = {}, {}
            for k, quantity in enumerate(inequality.quantities):
                places = [
                    [p for p, j in enumerate(quantity.items) if j == i] for i in everyone.items
                ]
                if quantity.name == "myerson" and k in inequality.left:
                    words[k] = Word(by_blocks(runs, places))
                elif quantity.name in RULES:
                    counts = [served[i] for i in quantity.items]
                    chain = [tuple(counts)]
                    for i, length in reversed(runs) if "virtual" in quantity.name else ():
                        for place in places[i]:
                            counts[place] -= length
                            chain.append(tuple(counts))
                    pricings[k] = tuple(chain)
            ranking = Word(by_blocks(runs, [[i] for i in everyone.items]))
            label = "".join(f"{letters([i])}{length}" for i, length in runs)
            order = _order_of(everyone, ranking, sizes)
            yield case.narrowed(label, order, _slopes(runs, sizes), pricings, words)


def _by_half(k: int, quantity: Quantity, cases: Iterable[Case]) -> Iterator[Case]:
    for case in cases:
        rules = dict(case.pricings)
        chain, rule = rules[k], list(rules).index(k)
        for stop, counts in enumerate(chain):
            if all(count < case.sizes[i] for i, count in zip(quantity.items, counts, strict=True)):
                around = chain[max(stop - 1, 0) : stop + 1]
                sides = zip(("after", "before"), reversed(around), strict=False)
                conditions = [NoSale(side, rule, quantity.items, tried) for side, tried in sides]
                yield case.narrowed(str(stop), conditions=conditions, pricings={k: around})


def _by_word(k: int, quantity: Quantity, cases: Iterable[Case], in_order: bool) -> Iterator[Case]:
    for case in cases:
        if quantity.name in RULES:
            words = rule_words(quantity, dict(case.pricings)[k])
        else:
            words = best_words(quantity, case.sizes, in_order=in_order)
        for word in words:
            by_value = quantity.name in ("myerson", "welfare")
            order = _order_of(quantity, word, case.sizes) if by_value else ()
            yield case.narrowed(word.spelled(quantity), order, words={k: word})
