"""A bracket in fractions, with the steps that prove it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor
from typing import Any

from exact_bupp.arithmetic.algebraic import Poly, fraction
from exact_bupp.arithmetic.numbers import rounded, to_text
from exact_bupp.arithmetic.real import Scalar, ends
from exact_bupp.continuous.items.density import Density
from exact_bupp.errors import InputError, quote
from exact_bupp.optimum.solution import ProofSteps

_WITH_CORNERS = "discrete", "equal-revenue", "revenue-curve"
_MOST_DIGITS = 6
"""The checker's work on Myerson's revenue grows tenfold with every two digits."""


@dataclass(frozen=True, kw_only=True)
class Bracket(ProofSteps):
    """The prices earn `revenue`, and the steps prove that none earn more than `upper_bound`."""

    prices: tuple[Fraction, ...]
    revenue: Fraction
    upper_bound: Fraction

    def with_best(self, prices: tuple[Scalar, ...], revenue: Scalar) -> "Bracket":
        """With this pricing in place of its own, if that is in fractions and earns more."""
        fractions = tuple(price for price in prices if isinstance(price, Fraction))
        if len(fractions) < len(prices) or not isinstance(revenue, Fraction):
            return self
        return replace(self, prices=fractions, revenue=revenue) if revenue > self.revenue else self


def polynomial_items(instance: Any) -> list[Density] | None:
    """The items, if the density of each is polynomial pieces."""
    items = list(getattr(instance, "items", [None]))
    return items if all(item.pieces for item in items) else None


def _kind(item: Density) -> str:
    """As the checker knows it."""
    written = item._as_json() or {"distribution": "a black box"}
    return "pieces" if item.pieces else str(written.get("distribution", "discrete"))


def has_corners(items: Iterable[Density]) -> bool:
    """Whether each is discrete, or its revenue curve is finitely many straight lines."""
    return all(_kind(item) in _WITH_CORNERS and item.bounded for item in items)


def require_certifiable(instance: Any) -> None:
    """Refuse items that the checker does not know."""
    for name, item in zip(instance.names, instance.items, strict=True):
        if (kind := _kind(item)) not in (*_WITH_CORNERS, "exponential", "pareto", "pieces"):
            raise InputError(
                "a certificate is not available for these items: it needs polynomial pieces,"
                " revenue curves, or discrete, exponential, Pareto or equal-revenue items,"
                f" and {quote(name)} is {kind}"
            )


def checked_myerson(
    myerson: Scalar, items: int, digits: int = 4
) -> tuple[Fraction, Fraction, Fraction]:
    """Two ends that the checker can confirm by Lemma V27, and the tolerance that it needs."""
    low, high = ends(myerson)
    tolerance = Fraction(10) ** (rounded(high / (items + 1)).adjusted() - min(digits, _MOST_DIGITS))
    least, most = floor(low / tolerance) - items - 1, ceil(high / tolerance) + items + 1
    return max(least, 0) * tolerance, most * tolerance, tolerance


def densities_document(instance: Any) -> dict[str, Any]:
    """The instance as a certificate has it. Among pieces, a gap is one of density 0."""

    def document(item: Density) -> dict[str, Any]:
        pieces = [
            {"from": to_text(low), "to": to_text(high), "density": _sum_of_terms(f)}
            for low, high, f, _ in item.pieces
        ]
        return {"pieces": pieces} if pieces else item._as_json() or {}

    require_certifiable(instance)
    named = zip(instance.names, instance.items, strict=True)
    return {"items": [{"name": name, **document(item)} for name, item in named]}


def _sum_of_terms(f: Poly) -> str:
    """A polynomial in v, as text that the checker reads."""
    terms = (
        to_text(fraction(c)) + ("", "*v", f"*v^{k}")[min(k, 2)]
        for k, c in enumerate(f.coeffs())
        if c
    )
    return " + ".join(terms).replace("+ -", "- ") or "0"
