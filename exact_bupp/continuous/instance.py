"""An instance of continuous items, and the algorithm behind each of its operations."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from exact_bupp.continuous.auctions import myerson_revenue, vickrey_revenue
from exact_bupp.continuous.density import MAX_ITEMS, Densities, Density, Offers, no_sale
from exact_bupp.continuous.integrals import revenue_of, sales_of, welfare_of
from exact_bupp.continuous.menus import menu_sales_of
from exact_bupp.continuous.real import Real, Scalar, ends, settled
from exact_bupp.continuous.rules import pricing_of
from exact_bupp.continuous.solve import solve
from exact_bupp.model.errors import InputError
from exact_bupp.model.instance import named, named_items
from exact_bupp.model.interface import Tabulated, refuse
from exact_bupp.model.numbers import nonnegative


@dataclass(frozen=True, init=False)
class ContinuousInstance(Densities):
    """Items whose values are independent, each with a density.

    The functions and auctions of `exact_bupp` take it. Where a result is not known to be
    rational, it is a `Real`.

    Parameters
    ----------
    items : list, or dict by name
        From 1 to 100 items, each a `Density`.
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
        If an item is not continuous, or the names do not fit.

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

    def __init__(self, items: Iterable[Density], names: Iterable[str] | None = None) -> None:
        densities, names = named_items(items, names)
        if not all(isinstance(item, Density) for item in densities):
            raise InputError("every item must be continuous; discrete ones cannot be mixed in")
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
    _optimal_pricing = solve

    def _number(self, given: object, what: str) -> Scalar:
        return (
            given if isinstance(given, Real) and ends(given)[1] >= 0 else nonnegative(given, what)
        )

    def _revenue(self, prices: Offers) -> Scalar:
        return settled(revenue_of(self, prices))

    def _no_sale(self, prices: Offers) -> Scalar:
        return settled(no_sale(self, prices))

    def _ironed(self) -> tuple[Density, ...]:
        return self.items

    def _document(self) -> dict[str, Any]:
        items = [
            {"name": name, **(item._written() or refuse(self, "a saved form of a black box"))}
            for name, item in zip(self.names, self, strict=True)
        ]
        return {"items": items}

    def _table(self, cell: Callable[[str], str] = str) -> Tabulated:
        return ["item", "from", "to", "distribution"], (
            (cell(name), *row)
            for name, item in zip(self.names, self, strict=True)
            for row in item._formulas()
        )
