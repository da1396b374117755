"""The one interface of every kind of instance.

A kind derives from `BaseInstance`, and overrides the operations that it can do. The others are
refused, by `refuse`. Nothing has to be registered, and no other module has to know the kind.

A function that is written for one kind says so in a line, with `require`. A function that takes
every kind calls the instance's method. The exception is the paper's mathematics on discrete items,
which lives in the layers above this one: there a function works on a discrete instance itself, and
calls the method for any other. Three such methods return what this layer cannot name, so each is a
protocol beside its result: `SellsMenus`, `HasRules` and `HasOptimum`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Generic, NoReturn, Protocol, TypeAlias, TypeVar

from exact_bupp.arithmetic.numbers import N, nonnegative
from exact_bupp.errors import InputError
from exact_bupp.model.adapters.labels import ForEachItem, numbers_for
from exact_bupp.model.display import html_table
from exact_bupp.model.record import Record

Kind = TypeVar("Kind")

Tabulated: TypeAlias = tuple[list[str], Iterable[Sequence[str | Fraction]]]
"""A header, and the rows under it."""


@dataclass(frozen=True, repr=False)
class Sales(Record, Generic[N]):
    """What a pricing sells; the result of `sales`.

    Attributes
    ----------
    prices : tuple
        The price of each item, or `None` for one that is not offered.
    revenue : Fraction
        The buyer's expected payment.
    no_sale : Fraction
        The probability that she buys nothing.
    sale_probabilities : tuple
        For each item, the probability that she buys it.

    Examples
    --------
    >>> from exact_bupp import Instance, sales
    >>> sold = sales(Instance([{1: "1/2", 3: "1/2"}]), [3])
    >>> sold.revenue, sold.no_sale
    (Fraction(3, 2), Fraction(1, 2))
    """

    prices: tuple[N | None, ...]
    revenue: N
    no_sale: N
    sale_probabilities: tuple[N, ...]


class IronedItem(Protocol[N]):
    """What an auction needs to know about one bidder."""

    @property
    def monopoly_price(self) -> N:
        """r(0)."""

    def inverse(self, virtual_price: N, *, round_up: bool = False) -> N | None:
        """r(nu)."""

    def _rank(self, bid: N) -> N:
        """The ironed virtual value that a bid counts as. The bid is not below the support."""


class BaseInstance(Generic[N]):
    """Named items, and a distribution of the buyer's values. Its results are of the type `N`."""

    kind: ClassVar[str]
    """What a refusal calls it."""
    advice: ClassVar[str] = ""
    """What a refusal adds."""
    discrete: ClassVar[bool] = False
    """Whether its profiles can be listed, as `DiscreteInstance` does."""
    independent: ClassVar[bool] = False
    """Whether the items' values are known to be independent."""

    names: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.names)

    def _repr_html_(self) -> str:
        header, rows = self._table()
        return html_table(rows, header)

    @property
    def _caveat(self) -> str | None:
        """What a reader of its optimal revenues must be told."""
        return None

    def _number(self, given: object, what: str) -> N:
        """A price, a bid or the like, as the caller gave it."""
        return nonnegative(given, what)  # type: ignore[return-value]

    def _revenue(self, prices: tuple[N | None, ...]) -> N:
        return self._sales(prices).revenue

    def _sales(self, prices: tuple[N | None, ...]) -> Sales[N]:
        refuse(self, "what a pricing sells")

    def _no_sale(self, prices: tuple[N | None, ...]) -> N:
        return self._sales(prices).no_sale

    def _welfare(self) -> N:
        refuse(self, "welfare")

    def _document(self) -> dict[str, Any]:
        """The canonical form in JSON, which `load` reads back."""
        refuse(self, "a saved form")

    def _sparse_document(self) -> dict[str, Any]:
        """The canonical form without the values of 0 that the format lets it leave out."""
        return self._document()

    def _table(self, cell: Callable[[str], str] = str) -> Tabulated:
        """The instance for a person to read, with each name passed through `cell`."""
        refuse(self, "a table")

    # The rest are called only if the instance is not discrete.

    def _ironed(self) -> Sequence[IronedItem[N]]:
        refuse(self, "ironing")

    def _myerson_revenue(self, seller_value: N) -> N:
        refuse(self, "Myerson's auction")

    def _vickrey_revenue(self, reserves: tuple[N | None, ...]) -> N:
        refuse(self, "the Vickrey auction")


AnyInstance: TypeAlias = BaseInstance[Any]


def refuse(instance: AnyInstance, operation: str) -> NoReturn:
    """Say that this kind of instance cannot do something."""
    advice = instance.advice and f"; {instance.advice}"
    raise InputError(f"{operation} is not available for {instance.kind}{advice}")


def checked(instance: BaseInstance[N]) -> BaseInstance[N]:
    """The argument of a public function, if it is an instance of any kind."""
    if not isinstance(instance, BaseInstance):
        raise InputError(
            f"expected an Instance, not {type(instance).__name__};"
            " build one with Instance([...]) or load(path)"
        )
    return instance


def require(instance: AnyInstance, kind: type[Kind], operation: str) -> Kind:
    """The instance, if it is of the kind that the operation is written for."""
    if not isinstance(instance, kind):
        refuse(checked(instance), operation)
    return instance


def as_prices(
    instance: BaseInstance[N], prices: ForEachItem[N], what: str = "price"
) -> tuple[N | None, ...]:
    """One number of at least 0, or `None`, for each item."""
    return numbers_for(prices, checked(instance).names, what, instance._number)


def as_profile(instance: BaseInstance[N], values: ForEachItem[N], what: str) -> tuple[N, ...]:
    """One number of at least 0 for each item."""
    numbers = as_prices(instance, values, what)
    if None in numbers:
        raise InputError(f"{what} {numbers.index(None) + 1}: expected a number, not none")
    return tuple(number for number in numbers if number is not None)
