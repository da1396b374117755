"""The paper's symbols on one instance, in which each statement is written once for both kinds.

A statement holds for every pricing, auction or virtual price, and an audit can try only some.
`discrete.py` and `densities.py` say which, and compute what differs between sums and integrals.

The two sides of a statement take different routes. An auction's revenue is summed from its
payments, never from virtual values; `myerson` is the ironed virtual surplus; and `revenue` follows
the buyer's choice.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias, TypeVar, cast

from exact_bupp.claims.claim import ClaimResult, decide
from exact_bupp.claims.quantities import Evaluation, Quantities
from exact_bupp.claims.statement import Comparison, Hypothesis, Statement
from exact_bupp.mechanisms.accounting import Offer, q_of_offers
from exact_bupp.mechanisms.auction import Auction
from exact_bupp.mechanisms.rules import HALF
from exact_bupp.model.instance import Prices
from exact_bupp.model.numbers import Number, nonnegative
from exact_bupp.optimum.deadline import Deadline

T = TypeVar("T")
ZERO = Fraction(0)

Where: TypeAlias = dict[str, object]
"""The parameters of a trial, for the report."""
Check: TypeAlias = Callable[[Any], Iterable[Comparison]]


def lazy(method: Callable[[Any], T]) -> T:
    """`cached_property`, typed as the plain attribute that `Notation` declares."""
    return cast(T, cached_property(method))


def remembered(function: Callable[[Any], T]) -> Callable[[Any], T]:
    """A cache that goes by identity where it must, since a `Real` has no hash."""
    seen: dict[Hashable, tuple[object, T]] = {}

    def recall(argument: Any) -> T:
        key: Hashable = id(argument)
        with suppress(TypeError):
            key = hash(argument), argument
        if key not in seen:
            seen[key] = argument, function(argument)
        return seen[key][1]

    return recall


class Notation(Quantities, ABC):
    """One instance under audit."""

    r: Callable[[Fraction], Prices]
    """r(nu), rounded down."""
    revenue: Callable[[Prices], Fraction]
    """R^p."""
    myerson_auction: Callable[[Fraction], Any]
    """M_nu. Its `revenue` is the ironed virtual surplus."""
    pricing_auction: Callable[[Prices], Auction]
    """A_p."""

    regular: bool
    nu_half: Fraction
    """max(0, nu_1/2)."""
    one_in_n: Fraction
    """For identical items, the price with q = 1/n, or the nearest that there is."""
    at_nu_e: tuple[Prices, Where]
    """For identical items, r(max(0, nu_1/e))."""
    floored: tuple[Prices, Where]
    """Section 5.3's max(r_i(0), v) with chi = 1/2, or r(0) if chi starts above that."""

    # What is tried.
    nus: list[Fraction]
    auctions: dict[str, Auction]
    common_prices: list[Fraction]
    rare_prices: list[Fraction]
    """Common prices for Lemma 18, which needs q <= 1/n."""

    missed_optimum = False
    """Whether a trial of this statement was left out because the optimum came too late."""

    def __init__(self, instance: Any, prices: Prices | None, nu: Number | None) -> None:
        self.instance, self._evaluation = instance, Evaluation(instance)
        self._given_prices = {} if prices is None else {"given": prices}
        self._given_nu = [] if nu is None else [nonnegative(nu, "virtual price")]

    def begin(self, deadline: Deadline) -> None:
        """Go on to the next statement, for which a search may run until `deadline`."""
        self._evaluation.deadline, self.missed_optimum = deadline, False

    def reading(self, statement: Statement) -> Statement:
        """The statement as it reads on this kind of instance."""
        return statement

    def claim(self, text: str) -> ClaimResult:
        """Decide a claim, with the quantities that are known already."""
        return decide(text, self._evaluation)

    @lazy
    def distinct(self) -> list[int]:
        """One item of each distribution."""
        return sorted({item: i for i, item in reversed(list(enumerate(self.instance)))}.values())

    def common(self, price: Fraction | None) -> Prices:
        """(p, ..., p)."""
        return (price,) * len(self.instance)

    def sold(self, price: Fraction | None) -> Fraction:
        """n q, for identical items."""
        return ZERO if price is None else self.n * self.instance.items[0].survival(price)

    def offers(self, prices: Prices) -> list[Offer]:
        """(p_i, q_i) for each item on offer."""
        pairs = zip(self.instance, prices, strict=True)
        return [(p, item.survival(p)) for item, p in pairs if p is not None]

    def sum_pq(self, prices: Prices) -> Fraction:
        """The sum of p_i q_i."""
        return sum((p * q for p, q in self.offers(prices)), ZERO)

    def lower_bound(self, prices: Prices, nu: Fraction) -> Fraction:
        """Q^p."""
        return q_of_offers(self.offers(prices), nu)

    def off_support(self, prices: Prices) -> str | None:
        """Why regularity says nothing about these prices, if so."""
        return None

    @property
    @abstractmethod
    def pricings(self) -> dict[str, Prices]:
        """The pricings tried, by name."""

    @property
    @abstractmethod
    def benchmarks(self) -> dict[str, Fraction]:
        """What an approximation is held against: Myerson's revenue, and the optimum if known."""

    @abstractmethod
    def chi(self, prices: Prices) -> Fraction:
        """The probability of no sale."""

    @abstractmethod
    def payments(self, auction: Auction) -> Fraction:
        """R^A."""

    @abstractmethod
    def payments_and_surpluses(self) -> Iterator[tuple[Fraction, Fraction, Where, str | None]]:
        """R^A and the virtual surplus of each auction, and why Theorem 1 may not apply."""

    @abstractmethod
    def payments_above(self) -> Iterator[tuple[Prices, Fraction, Where, str | None]]:
        """Pairs p and R_p^A, and why Lemma 9 may not apply."""

    @abstractmethod
    def virtual_values_at(self) -> Iterator[tuple[Fraction, Fraction, Where]]:
        """Pairs phi(v) and v."""

    @abstractmethod
    def level_pricings(self) -> Iterator[tuple[Prices, Fraction, Where]]:
        """Pricings with one common virtual price, and that price."""


@dataclass(frozen=True, kw_only=True)
class General(Statement):
    """A statement that is checked on densities too. Any other needs discrete items."""

    density_hypotheses: tuple[Hypothesis, ...]
    density_check: Check


def general(
    id: str,
    text: str,
    *hypotheses: Hypothesis,
    repair: str | None = None,
    density_hypotheses: tuple[Hypothesis, ...] | None = None,
    density_check: Check | None = None,
) -> Callable[[Check], General]:
    """`statement`, for both kinds. The last two options are for where densities differ."""
    return lambda check: General(
        *(id, text, check, hypotheses, repair),
        density_hypotheses=density_hypotheses or hypotheses,
        density_check=density_check or check,
    )


REGULAR = Hypothesis("no item's virtual values fall", lambda m: m.regular)
IDENTICAL = Hypothesis("the items are identical", lambda m: len(m.distinct) == 1)
HALF_OR_RESERVE = Hypothesis(
    "chi(r(nu)) is exactly 1/2 for some nu >= 0, or chi(r(0)) >= 1/2",
    lambda m: m.chi(m.r(m.nu_half)) >= HALF,
)
