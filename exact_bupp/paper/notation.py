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
from functools import cached_property, partial
from typing import Any, Generic, TypeAlias, TypeVar, cast

from exact_bupp.arithmetic.numbers import ZERO, N, Number, nonnegative
from exact_bupp.claims.claim import decide
from exact_bupp.claims.quantities import Evaluation, Quantities
from exact_bupp.claims.result import ClaimResult
from exact_bupp.claims.statement import Comparison, Hypothesis, Statement
from exact_bupp.mechanisms.accounting import q_of_offers
from exact_bupp.mechanisms.auction import Auction
from exact_bupp.mechanisms.myerson import MyersonAuction
from exact_bupp.mechanisms.rules import HALF
from exact_bupp.model.choice import no_sale
from exact_bupp.model.interface import as_prices, require
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.runtime.deadline import Deadline

T = TypeVar("T")

Offered: TypeAlias = tuple[N | None, ...]
Where: TypeAlias = dict[str, object]
"""The parameters of a trial, for the report."""
Check: TypeAlias = Callable[[Any], Iterable[Comparison[Any]]]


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


class Notation(Quantities, ABC, Generic[N]):
    """One instance under audit, whose numbers are of the type `N`."""

    r: Callable[[N], Offered[N]]
    """r(nu), rounded down."""
    revenue: Callable[[Offered[N]], N]
    """R^p."""
    pricing_auction: Callable[[Offered[N]], Auction[N]]
    """A_p."""

    regular: bool
    nu_half: N
    """max(0, nu_1/2)."""
    one_in_n: N
    """For identical items, the price with q = 1/n, or the nearest that there is."""
    at_nu_e: tuple[Offered[N], Where]
    """For identical items, r(max(0, nu_1/e))."""
    floored: tuple[Offered[N], Where]
    """Section 5.3's max(r_i(0), v) with chi = 1/2, or r(0) if chi starts above that."""

    # What is tried.
    nus: list[N]
    auctions: dict[str, Auction[N]]
    common_prices: list[N]
    rare_prices: list[N]
    """Common prices for Lemma 18, which needs q <= 1/n."""

    missed_optimum = False
    """Whether a trial of this statement was left out because the optimum came too late."""

    def __init__(self, instance: Any, prices: Any = None, nu: Number | None = None) -> None:
        self.instance, self._evaluation = instance, Evaluation(instance)
        self.myerson_auction = remembered(partial(MyersonAuction, instance))
        self._given_prices = {} if prices is None else {"given": as_prices(instance, prices)}
        self._given_nu = [] if nu is None else [nonnegative(nu, "virtual price")]

    def begin(self, deadline: Deadline) -> None:
        """Go on to the next statement, for which a search may run until `deadline`."""
        self._evaluation.deadline, self.missed_optimum = deadline, False

    def reading(self, statement: Statement, *, of_the_paper: bool) -> Statement:
        """The statement as it reads on this kind of instance."""
        return statement

    def claim(self, text: str) -> ClaimResult:
        """Decide a claim, with the quantities that are known already."""
        require(self.instance, DiscreteInstance, "a claim")
        return decide(text, self._evaluation)

    @lazy
    def distinct(self) -> list[int]:
        """One item of each distribution."""
        return sorted({item: i for i, item in reversed(list(enumerate(self.instance)))}.values())

    @lazy
    def at_half(self) -> Offered[N]:
        """r(max(0, nu_1/2))."""
        return self.r(self.nu_half)

    def common(self, price: N | None) -> Offered[N]:
        """(p, ..., p)."""
        return (price,) * len(self.instance)

    def sold(self, price: N | None) -> N:
        """n q, for identical items."""
        return cast(N, ZERO if price is None else self.n * self.instance.items[0].survival(price))

    def chi(self, prices: Offered[N]) -> N:
        """The probability of no sale."""
        return cast(N, no_sale(self.instance, cast(Any, prices)))

    def payments(self, auction: Auction[N]) -> N:
        """R^A."""
        return auction.revenue

    def offers(self, prices: Offered[N]) -> list[tuple[Any, Any]]:
        """(p_i, q_i) for each item on offer."""
        pairs = zip(self.instance, prices, strict=True)
        return [(p, item.survival(p)) for item, p in pairs if p is not None]

    def sum_pq(self, prices: Offered[N]) -> N:
        """The sum of p_i q_i."""
        return cast(N, sum((p * q for p, q in self.offers(prices)), ZERO))

    def lower_bound(self, prices: Offered[N], nu: N) -> N:
        """Q^p."""
        return cast(N, q_of_offers(self.offers(prices), cast(Fraction, nu)))

    def off_support(self, prices: Offered[N]) -> str | None:
        """Why regularity says nothing about these prices, if so."""
        return None

    @property
    @abstractmethod
    def pricings(self) -> dict[str, Offered[N]]:
        """The pricings tried, by name."""

    @property
    @abstractmethod
    def benchmarks(self) -> dict[str, N]:
        """What an approximation is held against: Myerson's revenue, and the optimum if known."""

    @abstractmethod
    def payments_and_surpluses(self) -> Iterator[tuple[N, N, Where, str | None]]:
        """R^A and the virtual surplus of each auction, and why Theorem 1 may not apply."""

    @abstractmethod
    def payments_above(self) -> Iterator[tuple[Offered[N], N, Where, str | None]]:
        """Pairs p and R_p^A, and why Lemma 9 may not apply."""

    @abstractmethod
    def virtual_values_at(self) -> Iterator[tuple[N, N, Where]]:
        """Pairs phi(v) and v."""

    @abstractmethod
    def level_pricings(self) -> Iterator[tuple[Offered[N], N, Where]]:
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
    lambda m: m.chi(m.at_half) >= HALF,
)
