"""The quantities and premises of a claim on continuous items."""

from fractions import Fraction
from typing import Any

from ..claims.sentence import pieces, positions
from ..core.reading import fields, number, require
from ..intervals import Interval
from ..lottery import read_menu
from ..table import cite
from .brackets import prove_lower, prove_upper
from .items import in_words, read_densities, welfare
from .quantities import dominates, greatest, menu_revenue, myerson, never_falls

LEMMAS = {"optimal": "V21", "single": "V21", "myerson": "V7 V19 V27", "menu": "V28"}


class Continuous:
    """What a claim asks of continuous items. A quantity may be stated as an enclosure."""

    proved = "optimal", "single", "myerson", "menu"

    def __init__(self, instance: object) -> None:
        cite("V20")
        self.items = read_densities(instance)
        self.size, self.words = len(self.items), in_words(self.items)

    def premise(self, name: str, chosen: list[int]) -> bool:
        """Whether it is true of these items."""
        if name == "dominates":
            return dominates(*(self.items[i] for i in chosen))
        cite("V29")
        return never_falls(self.items[chosen[0]], factor={"regular": 2, "mhr": 1}[name])

    def value(self, text: str, stated: object, proof: Any, workers: int) -> Interval:
        """The stated number or enclosure, once it is seen to hold the quantity."""
        name, _, listed = pieces(text)
        items = [self.items[i] for i in positions(self.size, listed)] if listed else self.items
        cite(LEMMAS.get(name, ""))
        ends = [stated] * 2 if isinstance(stated, str) else fields(stated, name, "lower", "upper")
        low, high = (number(end, f"an end of {name}") for end in ends)
        if name in ("anonymous_reserve", "second_price"):
            from ..tails.claims import confirm
            from ..tails.items import of_pieces

            confirm(name, list(map(of_pieces, items)), low, high)
            return low, high
        if name in ("optimal", "single"):
            items = items if name == "optimal" else [greatest(items)]
            prices, steps = fields(proof, f"proof.{name}", "prices", "proof")
            least, most = prove_lower(items, prices), high
            prove_upper(items, high, steps, workers)
        elif name == "myerson":
            tolerance = number(fields(proof, "proof.myerson", "tolerance")[0], "the tolerance")
            least, most = myerson(items, tolerance)
        elif name == "menu":
            least = most = menu_revenue(items, read_menu(proof, len(items)))
        else:
            require(name in ("welfare", "n"), f"{name} is not checked on continuous items")
            least = most = Fraction(len(items)) if name == "n" else welfare(items)
        require(low <= least <= most <= high, f"{name} is not seen to be as stated")
        return low, high
