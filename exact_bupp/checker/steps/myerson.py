"""The proof `myerson`: no prices earn more than Myerson's auction (Lemma V7)."""

from fractions import Fraction

from ..claims.quantities import Quantities
from ..core.market import Market
from ..core.reading import require


def prove_ceiling(market: Market, ceiling: Fraction) -> None:
    """Return only if no real prices earn more."""
    require(bool(market.items), "Myerson's revenue bounds only independent items")
    require(Quantities(market).myerson() <= ceiling, "Myerson's revenue exceeds the bound")
