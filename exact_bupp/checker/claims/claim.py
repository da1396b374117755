"""The kind `claim`: a statement about named quantities holds, or is violated, on an instance."""

import ast
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from ..core.cost import afford, length
from ..core.market import JointMarket, Market
from ..core.pricing import prove_ceiling, prove_revenue, read_market
from ..core.reading import HEADER, Rejected, Unchecked, fields, has_densities, number, require, show
from ..intervals import Interval
from ..lottery import copies_words, menu_revenue, profiles, prove_menu
from ..table import cite
from . import benchmarks
from .quantities import Quantities, afford_ironing
from .sentence import DISCRETE_SENSE, PRECISIONS, Part, Sentence, compare, pieces, positions

MAX_ENTRIES_SHOWN = 12
PROVED = ("optimal", "lottery", "menu", "few_prices")
SINCE_VERSION_3 = ("anonymous_reserve", "second_price")
LEMMAS = {  # of the quantities that rest on more than their proofs and the revenue of prices
    "myerson": "V7 V19",
    "prophet": "V7 V19",
    "lottery": "V8",
    "duality": "V10",
    "sequential": "V11",
    "few_prices": "V12",
    "vickrey": "V31",
    "ex_ante": "V32",
    **dict.fromkeys(SINCE_VERSION_3, "V42"),
}
BENCHMARKS = {
    "duality": benchmarks.duality,
    "ex_ante": benchmarks.ex_ante,
    "sequential": benchmarks.sequential,
}
PREMISES: dict[str, tuple[Callable[..., bool], str, str]] = {
    "dominates": (
        benchmarks.dominates,
        "item {} dominates item {}",
        "item {} does not dominate item {}",
    ),
    "regular": (benchmarks.regular, "item {} is regular", "item {} is not regular"),
    "mhr": (
        benchmarks.mhr,
        "item {} has a monotone hazard rate",
        "item {} has no monotone hazard rate",
    ),
}


def made_of(market: Market, chosen: list[int]) -> Market:
    """The instance of these items. A repeat is an independent copy."""
    if not isinstance(market, JointMarket):
        afford("the chosen items", sum(len(market.items[i]) for i in chosen), each=50)
        return Market([market.items[i] for i in chosen], "the chosen")
    require(len(set(chosen)) == len(chosen), "correlated items have no independent copies")
    bits = market.bits + length([market.unit])
    afford("the chosen items", len(market.rows) * len(chosen), bits, each=130)
    masses: dict[tuple[Fraction, ...], Fraction] = {}
    for values, weight in profiles(market):
        kept = tuple(values[i] * market.unit for i in chosen)
        masses[kept] = masses.get(kept, 0) + Fraction(weight, market.mass)
    types = [({i: v for i, v in enumerate(kept) if v}, masses[kept]) for kept in sorted(masses)]
    return JointMarket(len(chosen), types, "the chosen")


def quantity(market: Market, text: str, stated: object, proof: Any, workers: int) -> Fraction:
    """The true value of a quantity."""
    name, parameter, items = pieces(text)
    require((name == "few_prices") == bool(parameter), "few_prices needs its number of prices")
    market = made_of(market, positions(len(market.root[0]), items)) if items else market
    cite(LEMMAS.get(name, ""))
    if name == "optimal":
        prices, steps = fields(proof, f"proof.{text}", "prices", "proof")
        earned = prove_revenue(market, prices, stated)
        prove_ceiling(market, earned, steps, workers)
        return earned
    if name == "lottery":
        menu, flows = fields(proof, f"proof.{text}", "menu", "proof")
        return prove_menu(market, menu, stated, flows)
    if name == "menu":
        return menu_revenue(market, proof)
    if name == "n":
        return Fraction(len(market.root[0]))
    if name == "welfare" and not market.items:
        return market.unit * sum(max(values) * w for values, w in profiles(market)) / market.mass
    require(bool(market.items), f"{name} means nothing for this instance")
    if name == "few_prices":
        return benchmarks.prove_few_prices(market, int(parameter), stated, proof, workers)
    if name in BENCHMARKS:
        return BENCHMARKS[name](market)
    definitions = Quantities(market).definitions()
    require(name in definitions, "quantities has a name that means nothing")
    return definitions[name]()


class Discrete:
    """What a claim asks of its instance."""

    proved: tuple[str, ...] = PROVED

    def __init__(self, instance: object) -> None:
        self.market = market = read_market(instance)
        self.size, self.words = len(market.root[0]), market.words

    def premise(self, name: str, chosen: list[int]) -> bool:
        """Whether it is true of these items."""
        require(bool(self.market.items), "a premise is about independent items")
        afford_ironing(self.market)
        return PREMISES[name][0](*(self.market.items[i] for i in chosen))

    def value(self, text: str, stated: object, proof: Any, workers: int) -> Interval:
        """What the certificate states of a quantity, once that is seen to be true."""
        value = quantity(self.market, text, stated, proof, workers)
        require(show(value) == stated, f"{text} is not the stated number in lowest terms")
        return value, value


def has_tails(instance: object) -> bool:
    """Whether some item is continuous, and not all are polynomial pieces."""
    items = instance.get("items") if isinstance(instance, dict) else None
    keys = (
        [set(item) for item in items if isinstance(item, dict)] if isinstance(items, list) else []
    )
    continuous = any(own & {"pieces", "distribution"} for own in keys)
    return continuous and not all("pieces" in own for own in keys)


def read_subject(instance: object, version: int) -> Any:
    """A `Discrete`, or its like for continuous items."""
    if has_tails(instance):
        require(version >= 3, "these continuous items need version 3")
        from ..tails.claims import ByTails

        return ByTails(instance)
    if not has_densities(instance):
        return Discrete(instance)
    from ..densities.claims import Continuous

    return Continuous(instance)


def check_claim(certificate: Any, workers: int) -> str:
    """What the certificate proves, in words."""
    try:
        return checked(certificate, workers)
    except (RecursionError, MemoryError):  # either is how Python's parser refuses deep nesting
        raise Unchecked("the claim is nested too deeply, or memory ran out") from None


def checked(certificate: Any, workers: int) -> str:
    """`check_claim`, unless a limit of the interpreter is reached."""
    later = certificate["version"] > 1 and "part" in certificate
    keys = *HEADER, "claim", "holds", "left", "right", "quantities", "proof", *["part"] * later
    instance, claim, holds, left, right, stated, proof = fields(
        certificate, "the certificate", *keys
    )[3:10]
    require(later or not has_densities(instance), "a claim on continuous items needs a part")
    subject = read_subject(instance, certificate["version"])
    require(later or not has_tails(instance), "a claim on continuous items needs a part")
    sentence = Sentence(claim)
    names = {text: pieces(text)[0] for text in sentence.quantities}
    recent = set(names.values()) & set(SINCE_VERSION_3)
    require(certificate["version"] >= 3 or not recent, "a name in this claim needs version 3")
    plain = not recent and all(t == name and name not in BENCHMARKS for t, name in names.items())
    require(later or (plain and sentence.plain), "this claim needs version 2, and the key part")
    fields(stated, "quantities", *names)
    fields(proof, "proof", *(text for text, name in names.items() if name in subject.proved))
    menus = [proof.get(text) for text, name in names.items() if name == "menu"]
    require(all(menu == menus[0] for menu in menus), "each use of menu must be the same menu")
    facts = []
    for text in sentence.premises:
        name, chosen = text.split("(")[0], positions(subject.size, text)
        sentence.premises[text] = met = subject.premise(name, chosen)
        _, true, false = PREMISES[name]
        facts.append((true if met else false).format(*(i + 1 for i in chosen)))
    for text in names:
        sentence.values[text] = subject.value(text, stated[text], proof.get(text), workers)
        low, high = map(show, sentence.values[text])
        facts.append(f"{text} = {low}" if low == high else f"{low} <= {text} <= {high}")
    truth, deciding = sentence.decide(sentence.tree)
    if truth is None:
        raise Unchecked("the sides of a comparison could not be separated")
    require(holds is truth, f"holds must be {str(truth).lower()}")
    outcome = (
        part_words(sentence, truth, deciding, certificate["part"], [left, right])
        if later
        else chain_words(sentence, [left, right])
    )
    shapes = any(not text.startswith("dominates") for text in sentence.premises)
    return (
        f"On the certificate's instance of {subject.words}, the claim {sentence.text}"
        f" {'; '.join([outcome, *facts])}."
        + " A quantity with [...] is that of the items listed, counting from 1." * ("[" in claim)
        + DISCRETE_SENSE * (shapes and isinstance(subject, Discrete))
        + (menu_words(menus[0]) if menus else "")
    )


def chain_words(sentence: Sentence, stated: list[object]) -> str:
    """Of a chain of exact comparisons: whether it holds, and which is the first to fail."""
    parts = sentence.parts
    nodes = [parts[0].sides[0], *(part.sides[1] for part in parts)]
    sides = [show(sentence.evaluate(node, 0)[0]) for node in nodes]
    failed = next((k for k, part in enumerate(parts) if not sentence.part_holds(part)), None)
    pair = sides[-2:] if failed is None else sides[failed : failed + 2]
    require(stated == pair, "left and right are not the sides in lowest terms")
    listed = f"its sides are {', '.join(sides[:-1])} and {sides[-1]}"
    if len(parts) == 1:
        return f"{'holds' if failed is None else 'is violated'}: {listed}"
    if failed is None:
        return f"holds: {listed}, so each of its {len(parts)} comparisons is true"
    return (
        f"is violated: comparison {failed + 1} of {len(parts)}, {parts[failed].text}, fails with"
        f" the sides {pair[0]} and {pair[1]}"
    )


def part_words(
    sentence: Sentence, holds: bool, deciding: int, position: Any, stated: list[Any]
) -> str:
    """Whether the claim holds, and what is true of the part that settles it.

    The certificate's sides must be those of the part that it names, which may be another: its
    writer may have left open a comparison that is decided here.
    """
    known = type(position) is int and 0 <= position < len(sentence.parts)
    require(known, "part must be the position of a comparison or a premise")
    shown = stated_sides(sentence, sentence.parts[position], stated)
    part, tree, words = sentence.parts[deciding], sentence.tree, "holds" if holds else "is violated"
    while holds and isinstance(tree, ast.IfExp):
        if sentence.decide(tree.body)[0] is False:
            words += " because its premise fails"
            break
        tree = tree.orelse
    if part.relation is None:
        return words
    if len(sentence.parts) == 1:
        return f"{words}: its sides are {shown}"
    if position != deciding:
        found = filter(None, (sentence.sides(part, bits) for bits in PRECISIONS))
        shown = sides_words(
            next(s for s in found if compare(s[0], part.relation, s[1]) is not None)
        )
    truth = str(sentence.part_holds(part)).lower()
    return f"{words}: {part.text} is {truth}, with the sides {shown}"


def stated_sides(sentence: Sentence, part: Part, stated: list[Any]) -> str:
    """The certificate's left and right in words, once they are seen to decide this part."""
    if part.relation is None:
        require(stated == [None, None], "a premise has no sides")
        return ""
    left, right = (side(sentence, part, k, stated[k]) for k in (0, 1))
    truth = compare(left, part.relation, right)
    require(truth is not None, "left and right overlap, so they decide nothing")
    return sides_words([left, right])


def sides_words(sides: list[Interval]) -> str:
    """Each as a number, or by its ends."""
    return " and ".join(
        show(low) if low == high else f"a number between {show(low)} and {show(high)}"
        for low, high in sides
    )


def side(sentence: Sentence, part: Part, k: int, stated: object) -> Interval:
    """A stated side, once it is seen to be right."""
    if enclosed := not isinstance(stated, str):
        low, high = tuple(map(signed, fields(stated, "an enclosure", "lower", "upper")))
        unit = (high - low) / 2
        decimal = re.fullmatch("10*|1/10*", show(unit)) and (low / unit).denominator == 1
        require(bool(decimal), "an enclosure must be a decimal, give or take 1 in its last place")
    for bits in PRECISIONS:
        if (sides := sentence.sides(part, bits)) is None:
            continue
        least, most = sides[k]
        if not enclosed and least == most:
            require(show(least) == stated, "left and right are not the sides in lowest terms")
            return sides[k]
        if enclosed:
            require(least <= high and low <= most, "an enclosure does not hold its side")
            if low <= least and most <= high:
                return low, high
    if not enclosed:
        raise Rejected("a side that is not evidently rational must be given as an enclosure")
    raise Unchecked("an enclosure could not be confirmed")


def signed(text: object) -> Fraction:
    """An end of an enclosure."""
    if isinstance(text, str) and text.startswith("-"):
        return -number(text[1:], "an end of an enclosure")
    return number(text, "an end of an enclosure")


def menu_words(menu: list[dict[str, Any]]) -> str:
    """Which menu the name `menu` stands for, once `menu_revenue` has read it."""
    entries = [f"({', '.join(entry['allocation'])}) at {entry['price']}" for entry in menu]
    if len(entries) > MAX_ENTRIES_SHOWN:
        entries[MAX_ENTRIES_SHOWN:] = [f"and {len(entries) - MAX_ENTRIES_SHOWN:,} more"]
    return (
        " Here menu is the revenue of the menu under proof.menu in the certificate, with ties going"
        f" to the dearest entry. It offers {'; '.join(entries) or 'nothing'}.{copies_words(menu)}"
    )
