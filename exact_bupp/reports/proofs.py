"""A theorem's proof for a person to read: each case, and the random mechanism that serves it."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import product

import numpy as np

from exact_bupp.arithmetic.numbers import in_units
from exact_bupp.errors import InputError
from exact_bupp.reports.claim import stated
from exact_bupp.reports.formatting import Block, Table, figure, formula, phrase
from exact_bupp.reports.markup import WRITERS
from exact_bupp.theorems.candidates import Candidates
from exact_bupp.theorems.cases import Chord, Condition, Likelier, NoSale, Steeper
from exact_bupp.theorems.cones import Cone
from exact_bupp.theorems.division import Part
from exact_bupp.theorems.hazards import Array
from exact_bupp.theorems.inequalities import Quantity
from exact_bupp.theorems.regions import Region
from exact_bupp.theorems.result import ProofResult, Theorem
from exact_bupp.theorems.terms import CaseTerms
from exact_bupp.theorems.words import Word, letters

_TEX = {
    r"\bh\((\w+)\)": r"h_{\1}",
    r"\b([a-z])([0-9]+)\b": r"\1_{\2}",
    r"\b(min|phi|chi)\b": r"\\\1",
    "<=": r"\\le ",
    ">=": r"\\ge ",
    r"\.\.+": r"\\dots ",
    r"\*": r"\\,",
}


def explain(result: ProofResult, format: str = "text") -> str:
    """Write out the proof of a theorem: each case, and the random mechanism that serves it.

    Parameters
    ----------
    result : ProofResult
        A proved claim, or a supremum with an `upper` bound.
    format : {"text", "markdown", "latex", "csv"}
        LaTeX needs no package.

    Returns
    -------
    str
        A few lines for each of the result's `mixtures`.

    Raises
    ------
    InputError
        If the result has no theorem.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> "Case 1" in explain(bupp.prove("optimal <= myerson", items=2, support=2))
    True
    """
    if (theorem := getattr(result, "_theorem", None)) is None:
        raise InputError("only a theorem that `prove` has proved has a proof to explain")
    if format not in WRITERS:
        raise InputError(f"the format must be one of {', '.join(WRITERS)}")
    return WRITERS[format](proof_blocks(theorem, result.identical))


def _math(text: str) -> str:
    """Text in which each formula stands between dollar signs."""

    def typeset(plain: str) -> str:
        return formula(
            plain, reduce(lambda t, rule: re.sub(rule[0], rule[1], t), _TEX.items(), plain)
        )

    return phrase(*(typeset(part) if k % 2 else part for k, part in enumerate(text.split("$"))))


def proof_blocks(theorem: Theorem, identical: bool) -> Iterator[Block]:
    """The whole proof."""
    division = theorem.division
    named = "Each item has" if identical else "Call the items a, b and so on. Item a has"
    yield _math(
        f"Proof. {named} the values $a1 <= a2 <= ...$, and $h(a1)$ is the chance that it passes"
        " $a1$, given that it reaches it. To serve a list of values is to give the good for the"
        " first of them that occurs. Each case fixes what earns the left side, up to the order of"
        " the items where the claim ignores it. Its table gives chances with which to pick a"
        " mechanism of the right side, and that mixture earns enough. With several columns,"
        " interpolate each row and the total linearly between the corners. To check a table, test"
        " the signs of a polynomial's coefficients on each extreme ray of the values (Lemma V38 in"
        " the manual of exact-bupp)."
    )
    for k, part in enumerate(division.parts):
        if len(theorem.comparisons) > 1 and (
            not k or division.parts[k - 1].position < part.position
        ):
            names = (_name(part, part.inequality.quantities[q]) for q in part.inequality.left)
            yield phrase(
                "For ", stated(theorem.comparisons[part.position]), f", bound {', '.join(names)}."
            )
        case = _CaseWriter(part, identical)
        yield _math(f"Case {k + 1}. {case.heading()}")
        for region, step in division.regions(k):
            if step is not None and step.startswith("mix"):
                yield from case.mixture(region, step)


def _name(part: Part, quantity: Quantity) -> str:
    name = quantity.name + f"({quantity.parameter})" * bool(quantity.parameter)
    if all(other.items == quantity.items for other in part.inequality.quantities):
        return name
    return f"{name}[{', '.join(letters([part.inequality.items[i]]) for i in quantity.items)}]"


def _listed(things: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(things[:-1]), *things[-1:]]))


class _CaseWriter:
    """The words for one case."""

    def __init__(self, part: Part, identical: bool) -> None:
        self._part, self._terms = part, CaseTerms(part.inequality, part.case)
        self._identical, self._sizes = identical, part.case.sizes
        self._values = [
            self._value(i, a) for i, size in enumerate(self._sizes) for a in range(size)
        ]

    def _item(self, i: int) -> str:
        return letters([self._part.inequality.items[i]])

    def _value(self, i: int, level: int) -> str:
        return f"{self._item(i)}{level + 1}"

    def _sum(self, form: Array) -> str:
        parts = sorted(
            ((x, v) for x, v in zip(form, self._values, strict=True) if x), key=lambda p: p[0] < 0
        )
        text = "".join(f" {'+-'[int(x < 0)]} {f'{abs(x)}*' * int(abs(x) > 1)}{v}" for x, v in parts)
        return text.removeprefix(" + ").strip() or "0"

    def _place(self, quantity: Quantity, place: int) -> str:
        item = quantity.items[place]
        copy = place - quantity.items.index(item) + 1
        return self._item(item) + f" (copy {copy})" * (quantity.items.count(item) > 1)

    def _served(self, quantity: Quantity, word: Word) -> str:
        atoms = word.atoms([self._sizes[i] for i in quantity.items])
        return ", ".join(
            f"${self._value(quantity.items[p], level)}${self._place(quantity, p)[1:]}"
            for p, level in atoms
        )

    def _slope(self, chord: Chord | None) -> str:
        if chord is None:
            return "0"
        ends = dict.fromkeys(self._value(chord.item, a) for a in (chord.low, chord.high - 1))
        return f"phi({'..'.join(ends)})"

    def _condition(self, condition: Condition) -> str:
        if isinstance(condition, Steeper):
            return f"${self._slope(condition.first)} >= {self._slope(condition.second)}$"
        if isinstance(condition, Likelier):
            first, second = (self._value(*value) for value in condition)
            return f"${first}$ is reached as often as ${second}$"
        if isinstance(condition, NoSale):
            pairs = zip(condition.items, condition.counts, strict=True)
            prices = ", ".join(self._value(i, self._sizes[i] - n) if n else "-" for i, n in pairs)
            return f"$chi({prices}) {'>=' if condition.side == 'after' else '<='} 1/2$"
        moves = "hazard rate does not fall" if condition.what == "rate" else "rent does not rise"
        return f"the {moves} after ${self._value(*condition[1:])}$"

    def heading(self) -> str:
        """What holds throughout it."""
        case, quantities = self._part.case, self._part.inequality.quantities
        sentences = []
        if case.conditions or case.pricings:
            sentences.append(f"The items have {_listed([str(n) for n in case.sizes])} values.")
        for k, word in case.words:
            name = _name(self._part, quantities[k])
            sentences.append(f"Let {name} serve {self._served(quantities[k], word)}.")
        order = [f"${self._value(*x)} >= {self._value(*y)}$" for x, y in case.order if x[0] != y[0]]
        if known := order + [self._condition(condition) for condition in case.conditions]:
            sentences.append(f"Here {_listed(known)}.")
        return " ".join(sentences)

    def _mechanism(self, k: int, spelling: str, cone: Cone) -> str:
        pool = self._terms.candidates(k)
        index = [word.spelled(pool.quantity) for word in pool.words].index(spelling)
        word, quantity = pool.words[index], pool.quantity
        name = f"{_name(self._part, quantity)}: " * (len(self._part.inequality.right) > 1)
        if quantity.name in ("myerson", "vickrey", "welfare"):
            return f"{name}serve {self._served(quantity, word)}"
        own = _shortest_paths(pool, index, cone.rays[:, : len(self._values)])
        prices = {}
        for place, coordinate in pool.price_coordinates(word).items():
            forms = (
                map(self._sum, own[word.groups[place]])
                if word.groups
                else [self._values[coordinate]]
            )
            shown = list(forms)
            prices[place] = shown[0] if len(shown) == 1 else f"min({', '.join(shown)})"
        if quantity.name == "single":
            return f"{name}every item at ${prices[word.places[0]]}$"
        offers = [f"{self._place(quantity, place)} at ${price}$" for place, price in prices.items()]
        return name + (
            ", then ".join(offers) if quantity.name == "sequential" else ", ".join(sorted(offers))
        )

    def mixture(self, region: Region, step: str) -> Iterator[Block]:
        """A region, and its table."""
        inequality = self._part.inequality
        cone = reduce(Cone.cut, map(np.array, region.planes), self._terms.cone)
        hazards = [f"h({self._value(*owner)})" for owner in self._terms.hazards.owners]
        sides = (
            [self._sum(np.maximum(sign * np.array(p), 0)) for sign in (1, -1)]
            for p in region.planes
        )
        bounds = [f"${above} >= {below}$" for above, below in sides]
        for name, (low, high) in zip(hazards, region.box, strict=True):
            if low or high < 1:
                bounds.append(f"${f'{low} <= ' * bool(low)}{name}{f' <= {high}' * (high < 1)}$")
        if bounds:
            yield _math(f"Where {_listed(bounds)}:")
        (_, *blended), *entries = (part.split(" ") for part in step.split(" | "))
        corners = list(product(*(map(str, region.box[int(j)]) for j in blended)))
        conditions = {str(condition): condition for condition in self._part.case.conditions}
        rows, totals = [], {k: np.zeros(len(corners), object) for k in inequality.right}
        for name, *written in entries:
            weights, (label, _, ray) = np.array(list(map(Fraction, written))), name.partition("@")
            if label in conditions:
                where = f", on the ray ${tuple(cone.rays[int(ray)].tolist())}$" if ray else ""
                rows.append((f"multiplier of {self._condition(conditions[label])}{where}", weights))
            else:
                k, spelling = name.split(":")
                totals[int(k)] += (weights := weights / -inequality.coefficients[int(k)])
                rows.append((self._mechanism(int(k), spelling, cone), weights))
        total = reduce(np.maximum, totals.values(), np.full(len(corners), Fraction(1)))
        unit: Fraction = total[0]
        if blended:
            rows.append(("out of", total))
            unit = in_units(x for _, weights in rows for x in weights)[1]
        cells = [[_math(text), *map(figure, weights / unit)] for text, weights in rows]
        axes = [hazards[int(j)] for j in blended]
        header = [
            _math(f"$({', '.join(x)})$" if x[1:] else f"${''.join(x)}$") for x in (axes, *corners)
        ]
        yield Table(cells, header if blended else None) if cells else "The left side earns nothing."


def _shortest_paths(pool: Candidates, index: int, rays: Array) -> list[list[Array]]:
    """For each of a word's own prices, linear forms of which it is the least, all over a cone."""
    count = rays.shape[1]
    forms: list[list[Array]] = [[] for _ in range(pool.prices)]
    for limit in np.tile(pool.limits[index], (pool.prices, 1)):
        for k in np.flatnonzero(limit[count:] < 0):
            sources = [forms[other] for other in np.flatnonzero(limit[count:] > 0)]
            for new in [limit[:count] + source for source in (sources[0] if sources else [0])]:
                if not any((rays @ (new - old) >= 0).all() for old in forms[k]):
                    forms[k] = [old for old in forms[k] if (rays @ (old - new) < 0).any()] + [new]
    return forms
