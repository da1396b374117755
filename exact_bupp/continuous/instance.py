"""An instance of continuous items, and the algorithm behind each of its operations."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from exact_bupp.arithmetic.numbers import brief, nonnegative
from exact_bupp.arithmetic.real import Real, Scalar, ends, settled
from exact_bupp.continuous.integrals.auctions import myerson_revenue, vickrey_revenue
from exact_bupp.continuous.integrals.menus import menu_sales_of
from exact_bupp.continuous.integrals.sales import earned_at, sales_of, welfare_of
from exact_bupp.continuous.items.density import MAX_ITEMS, Densities, Density, Prices, no_sale
from exact_bupp.continuous.items.discrete import DiscreteItem
from exact_bupp.continuous.optimum.solve import optimum
from exact_bupp.continuous.rules.pricing import pricing_of
from exact_bupp.errors import InputError, at
from exact_bupp.model.distribution import Distribution, Masses
from exact_bupp.model.instance import named, named_items
from exact_bupp.model.interface import Tabulated, refuse


@dataclass(frozen=True, init=False)
class ContinuousInstance(Densities):
    """Items whose values are independent. Some have densities, and others may be discrete.

    The functions and auctions of `exact_bupp` take it. Where a result is not known to be
    rational, it is a `Real`.

    Parameters
    ----------
    items : list, or dict by name
        From 1 to 100 items, each a `Density`, or a discrete item as `Instance` takes it.
    names : list of str, optional
        By default the keys of `items`, or else "item 1", "item 2" and so on.

    Attributes
    ----------
    items : tuple of Density
        The distribution of each item's value.
    names : tuple of str
        The name of each item.

    Raises
    ------
    InputError
        If an item is neither, a black box is beside an unbounded item, or the names do not fit.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> from exact_bupp.continuous import uniform
    >>> bupp.myerson_revenue(ContinuousInstance([uniform(0, 1)] * 2))
    Fraction(5, 12)

    References
    ----------
    Chawla, Hartline and Kleinberg, section 2.
    """

    items: tuple[Density, ...]
    names: tuple[str, ...]

    refusal = "this needs discrete items; `discretize` makes them"  # kept for release 0.1.0

    def __init__(
        self, items: Iterable[Density | Distribution | Masses], names: Iterable[str] | None = None
    ) -> None:
        given, names = named_items(items, names)
        densities = [_item(position, item) for position, item in enumerate(given)]
        if not all(d.proved for d in densities) and not all(d.bounded for d in densities):
            raise InputError("beside a black box, every item needs an upper end")
        if not 1 <= len(densities) <= MAX_ITEMS:
            raise InputError(f"a continuous instance has from 1 to {MAX_ITEMS} items")
        first: dict[Density, Density] = {}  # equal items share what is computed about them
        object.__setattr__(self, "items", tuple(first.setdefault(item, item) for item in densities))
        object.__setattr__(self, "names", named(names, len(densities)))

    _sales = sales_of
    _menu_sales = menu_sales_of
    _welfare = welfare_of
    _myerson_revenue = myerson_revenue
    _vickrey_revenue = vickrey_revenue
    _price = pricing_of
    _optimal_pricing = optimum

    def _with_items(self, items: Iterable[Density]) -> Densities:
        return ContinuousInstance(items)

    @property
    def _caveat(self) -> str | None:
        if not self._escaping:
            return None
        return (
            f"A revenue of {brief(self._escaping)} escapes to infinity: an equal-revenue item with"
            " no upper end has virtual values of 0, yet earns its lowest value at any higher price."
            " Myerson's revenue includes this, as a supremum. The paper's guarantees do not apply."
            + " No prices attain the optimum: it is approached as such items grow dearer."
            * (sum(item.high > 0 for item in self) > 1)
        )

    def _number(self, given: object, what: str) -> Scalar:
        return (
            given if isinstance(given, Real) and ends(given)[1] >= 0 else nonnegative(given, what)
        )

    def _revenue(self, prices: Prices) -> Scalar:
        return settled(earned_at(self, prices))

    def _no_sale(self, prices: Prices) -> Scalar:
        return settled(no_sale(self, prices))

    def _ironed(self) -> tuple[Density, ...]:
        return self.items

    def _document(self) -> dict[str, Any]:
        items = [
            {"name": name, **(item._as_json() or refuse(self, "a saved form of a black box"))}
            for name, item in zip(self.names, self, strict=True)
        ]
        return {"items": items}

    def _table(self, cell: Callable[[str], str] = str) -> Tabulated:
        return ["item", "from", "to", "distribution"], (
            (cell(name), *row)
            for name, item in zip(self.names, self, strict=True)
            for row in item._shown_rows()
        )


def _item(position: int, item: Density | Distribution | Masses) -> Density:
    if isinstance(item, Density):
        return item
    with at(f"item {position + 1}"):
        return DiscreteItem(item if isinstance(item, Distribution) else Distribution(item))
