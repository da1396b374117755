"""Families: instances whose numbers are expressions in parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from exact_bupp.arithmetic.expression import Expression, evaluate, parse_expression
from exact_bupp.arithmetic.numbers import Number, exact, nonnegative, whole
from exact_bupp.arithmetic.tex_trees import typeset
from exact_bupp.errors import InputError, at, quote
from exact_bupp.model.adapters.labels import entries
from exact_bupp.model.display import Math, Rows, Shown
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import MAX_ITEMS, Instance, copy_names

MAX_ATOMS = 20_000_000
ELLIPSES = ("...", "\u2026")


class Group(NamedTuple):
    """One entry of a file's `items`: copies that are identical unless they use their index."""

    place: str
    name: str | None
    values: tuple[Expression, ...]
    masses: tuple[Expression, ...]
    mass_key: str
    copies: Expression
    counter: str | None

    def _row(self) -> list[object]:
        values, masses = ([Math(typeset(x)) for x in xs] for xs in (self.values, self.masses))
        copies = Math(typeset(self.copies))
        return [self.name or "", copies, self.counter or "", values, masses]


@dataclass(frozen=True)
class Family(Shown):
    """Instances whose numbers are expressions in parameters. `load_family` makes one.

    Attributes
    ----------
    parameters : tuple of str
        Their names. A plain instance is a family with none.
    groups : tuple
        The entries of the file's `items`, with their expressions parsed.
    normalize : bool
        Whether each item's masses are scaled to sum to 1.

    Examples
    --------
    >>> from exact_bupp import load_family
    >>> load_family("lemma-21").parameters
    ('n',)
    """

    parameters: tuple[str, ...]
    groups: tuple[Group, ...] = ()
    normalize: bool = False

    def at(self, **settings: Number) -> Instance:
        """Give the member of the family that has these values of the parameters.

        Parameters
        ----------
        **settings : number
            A value for each parameter.

        Returns
        -------
        Instance
            The member.

        Raises
        ------
        InputError
            If a parameter is unknown or missing, or the member is no valid instance.

        Examples
        --------
        >>> from exact_bupp import load_family
        >>> len(load_family("lemma-21").at(n=3))
        3
        """
        return member(self, settings)

    def _facts(self) -> dict[str, object]:
        header = ["name", "copies", "numbered by", "values", "masses"]
        items = Rows([header, *(group._row() for group in self.groups)])
        return {"parameters": ", ".join(self.parameters), "items": items}


def settle(family: Family, settings: Mapping[str, Number], *, free: int = 0) -> dict[str, Fraction]:
    """The settings as exact numbers, which must leave `free` parameters open."""
    known = {}
    for name, value in settings.items():
        if name not in family.parameters:
            listed = ", ".join(family.parameters) or "none"
            raise InputError(f"no parameter {quote(str(name))}; the parameters are {listed}")
        with at(f"parameter {name}"):
            known[name] = exact(value)
    unset = [name for name in family.parameters if name not in known]
    if len(unset) > free:
        raise InputError(f"this is a family; fix {unset[-1]} with --set {unset[-1]}=5, for example")
    if len(unset) < free:
        raise InputError("a limit needs a family with a parameter that is not set")
    return known


def counts(family: Family, known: Mapping[str, Fraction]) -> list[int]:
    """The number of copies in each group."""
    result, items, atoms = [], 0, 0
    for group in family.groups:
        with at(group.place):
            with at("copies"):
                copies = whole(
                    evaluate(group.copies, known.__getitem__), "the number", 0, MAX_ITEMS
                )
            items, atoms = items + copies, atoms + copies * len(group.values)
            if items > MAX_ITEMS or atoms > MAX_ATOMS:
                raise InputError(f"past the limit of {MAX_ITEMS:,} items or {MAX_ATOMS:,} values")
        result.append(copies)
    return result


def member(family: Family, settings: Mapping[str, Number]) -> Instance:
    """`Family.at`."""
    known = settle(family, settings)
    items: list[Distribution] = []
    names: list[str] = []
    for group, copies in zip(family.groups, counts(family, known), strict=True):
        normalize = family.normalize or group.mass_key == "weights"
        for copy in range(1, copies + 1):
            if group.counter is not None:
                with at(f"{group.place}, {group.counter} = {copy}"):
                    items.append(
                        _distribution(group, known | {group.counter: Fraction(copy)}, normalize)
                    )
            else:
                with at(group.place):
                    items.append(items[-1] if copy > 1 else _distribution(group, known, normalize))
        names += copy_names(group.name, copies, len(names))
    return Instance(items, names)


def _distribution(group: Group, known: Mapping[str, Fraction], normalize: bool) -> Distribution:
    def column(expressions: Sequence[Expression], key: str, what: str) -> list[Fraction]:
        numbers = []
        for position, entry in enumerate(expressions):
            try:
                number = (
                    entry if isinstance(entry, Fraction) else evaluate(entry, known.__getitem__)
                )
                numbers.append(nonnegative(number, what))
            except InputError as error:
                raise InputError(f"{key}[{position}]: {error}") from None
        return numbers

    values, masses = (
        column(group.values, "values", "value"),
        column(group.masses, group.mass_key, "mass"),
    )
    return Distribution(zip(values, masses, strict=True), normalize=normalize)


def parse_prices(
    prices: Sequence[Number | None], names: Sequence[str]
) -> tuple[list[Expression | None], bool]:
    """The prices as expressions, and whether `...` repeats the last of them."""
    written, labels, automatic = entries(prices, "prices")
    if labels is not None and not automatic:
        raise InputError("a family's prices go by position; pass a plain list")
    repeats = False
    for k, entry in enumerate(written):
        if entry in ELLIPSES:
            if k == 0 or written[k + 1 :] not in ([], [written[k - 1]]):
                raise InputError("'...' repeats the price before it to the end, as in 1,n,...,n")
            written, repeats = written[:k], True
            break
    parsed: list[Expression | None] = []
    for position, entry in enumerate(written, 1):
        with at(f"price {position}"):
            if isinstance(entry, str) and names:
                parsed.append(parse_expression(entry, names))
            else:
                parsed.append(None if entry is None else exact(entry))
    return parsed, repeats


def member_prices(
    prices: Sequence[Number | None], sizes: Sequence[int], known: Mapping[str, Fraction]
) -> list[Fraction | None]:
    """A price for each item, from one for each item or, in a family, for each group of `sizes`."""
    parsed, repeats = parse_prices(prices, list(known))
    numbers = [None if p is None else evaluate(p, known.__getitem__) for p in parsed]
    if repeats:
        return numbers + numbers[-1:] * (sum(sizes) - len(numbers))
    if known and len(numbers) == len(sizes):
        return [price for price, size in zip(numbers, sizes, strict=True) for _ in range(size)]
    return numbers
