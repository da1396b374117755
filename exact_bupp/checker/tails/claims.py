"""The quantities and premises of a claim on curves, or on other items known by their tails."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ..claims import benchmarks
from ..claims.quantities import Prices, Quantities
from ..claims.sentence import pieces, positions
from ..core.cost import afford
from ..core.market import Market
from ..core.reading import Rejected, fields, number, require
from ..intervals import ZERO, Interval
from ..table import cite
from .brackets import in_words, prove_lower, prove_upper
from .enclosures import confirm_auction, confirm_revenue
from .items import Tail, read_tails

AUCTIONS = "anonymous_reserve", "second_price", "single", "welfare"
RATIONAL: dict[str, tuple[str, Callable[[Market], Fraction]]] = {
    "ex_ante": ("V32", benchmarks.ex_ante),
    "myerson": ("V7 V19", lambda market: Quantities(market).myerson()),
    "sequential": ("V11", benchmarks.sequential),
}
RULES: dict[str, Callable[[Quantities], list[Prices]]] = {
    "prophet": lambda corners: [corners.at(corners.myerson() / 2)],
    "reserve": lambda corners: [corners.reserves],
    "virtual": lambda corners: corners.around_half(corners.chain()),
}


def stated_ends(stated: object, name: str) -> Interval:
    """A number, or an enclosure."""
    ends = [stated] * 2 if isinstance(stated, str) else fields(stated, name, "lower", "upper")
    return number(ends[0], f"an end of {name}"), number(ends[1], f"an end of {name}")


def confirm(name: str, items: list[Tail], low: Fraction, high: Fraction) -> None:
    """Return only if a quantity that needs no proof lies in this interval."""
    if name in AUCTIONS:
        cite("V39 V42")
        return confirm_auction(name, items, [ZERO] * len(items), (low, high))
    require(name in (*RATIONAL, *RULES, "vickrey"), f"{name} is not checked on these items")
    require(all(item.corners for item in items), f"{name} needs curves or discrete items")
    market = Market([item.corners for item in items])
    if name in RATIONAL:
        cite(RATIONAL[name][0])
        return require(low <= RATIONAL[name][1](market) <= high, f"{name} is not as stated")
    if name == "vickrey":
        cite("V31")
        return confirm_auction(name, items, Quantities(market).reserves, (low, high))
    cite("V7 V19" * (name == "prophet"))
    pricings = RULES[name](Quantities(market))  # the rule takes the best of them
    for prices in pricings:
        confirm_revenue(items, prices, (ZERO, high))
    for prices in pricings[1:]:
        with suppress(Rejected):
            return confirm_revenue(items, prices, (low, None))
    return confirm_revenue(items, pricings[0], (low, None))


class ByTails:
    """What a claim asks of such items. A quantity may be stated as an enclosure."""

    proved = ("optimal",)

    def __init__(self, instance: object) -> None:
        self.items = read_tails(instance)
        self.size, self.words = len(self.items), in_words(self.items)

    def premise(self, name: str, chosen: list[int]) -> bool:
        """A concave curve is regular."""
        known = name == "regular" and self.items[chosen[0]].kind == "curve"
        require(known, "of the premises, only regular is checked here, and only of a curve")
        return True

    def value(self, text: str, stated: object, proof: Any, workers: int) -> Interval:
        """The stated number or enclosure, once it is seen to hold the quantity."""
        name, _, listed = pieces(text)
        items = [self.items[i] for i in positions(self.size, listed)] if listed else self.items
        afford("the chosen items", sum(len(item.marks) for item in items), each=50)
        low, high = stated_ends(stated, name)
        if name == "optimal":
            prices, steps = fields(proof, f"proof.{text}", "prices", "proof")
            prove_lower(items, prices, low)
            prove_upper(items, high, steps, workers)
        elif name == "n":
            require(low <= len(items) <= high, "n is not as stated")
        else:
            confirm(name, items, low, high)
        return low, high
