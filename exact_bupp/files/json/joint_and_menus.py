"""Joint distributions and menus of lotteries as JSON."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import brief, exact, nonnegative, to_text, whole
from exact_bupp.errors import InputError, at
from exact_bupp.files.json.strict_json import NumberReader, array, fields, required, scalar
from exact_bupp.files.options import Reading
from exact_bupp.model.adapters.matrix import Repairs
from exact_bupp.model.instance import MAX_ITEMS
from exact_bupp.model.joint import JointInstance
from exact_bupp.model.menus.menu import Lottery, LotteryOnCopies
from exact_bupp.model.profiles import Row


def read_joint(body: dict[str, Any], reading: Reading) -> JointInstance:
    """The instance in a document with `types`. Each has a weight, or each a probability."""
    entries = array(body, "types")
    key = (
        "probability" if isinstance(entries[0], dict) and "probability" in entries[0] else "weight"
    )
    names = None
    if "names" in body:
        names = [str(name) if isinstance(name, str) else name for name in array(body, "names")]
    is_sparse = isinstance(entries[0], dict) and "items" in entries[0]
    if is_sparse and not 0 < len(names or ()) <= MAX_ITEMS:
        raise InputError(f"types that list their items need 'names', for 1 to {MAX_ITEMS:,} items")
    types: list[tuple[Any, Fraction]] = []
    numbers, keys = NumberReader(reading), ("values", key, "name", "comment")
    for position, entry in enumerate(entries):
        with at(f"types[{position}]"):
            row = fields(entry, ("items", *keys) if is_sparse else keys)
            (mass,) = numbers.column([required(row, key)], key)
            if is_sparse:
                types.append((_sparse_row(row, numbers, len(names or ())), nonnegative(mass, key)))
            else:
                types.append((numbers.column(array(row, "values"), "values"), mass))
    if is_sparse:
        instance = JointInstance._from_rows(types, names or [])
    else:
        instance = JointInstance(types, names)
    if key == "probability" and not reading.normalize and (total := sum(p for _, p in types)) != 1:
        raise InputError(
            f"the probabilities sum to {brief(total)}, not 1; correct them, or use --normalize"
        )
    return instance


def _sparse_row(row: dict[str, Any], numbers: NumberReader, width: int) -> Row[Fraction]:
    """A type that lists the items that she values, counting from 0."""
    items, written = ([] if row.get(key) == [] else array(row, key) for key in ("items", "values"))
    if len(items) != len(written):
        raise InputError(f"there are {len(items)} items but {len(written)} values")
    values = {
        whole(scalar(item), "an item", 0, width - 1): nonnegative(value, "value")
        for item, value in zip(items, numbers.column(written, "values"), strict=True)
    }
    if len(values) < len(items):
        raise InputError("an item is listed twice")
    valued = tuple(sorted(i for i, value in values.items() if value))
    return valued, tuple(values[i] for i in valued)


def read_menu(document: object) -> tuple[Lottery, ...]:
    """The menu in a menu file, in the output of `lottery`, or in its certificate."""
    top = fields(document, None)
    if "menu" not in top and isinstance(top.get("proof"), dict):
        top = fields(top["proof"], None)
    menu: list[Lottery] = []
    repairs = Repairs()
    for position, entry in enumerate([] if top.get("menu") == [] else array(top, "menu")):
        with at(f"menu[{position}]"):
            lottery = fields(entry, ("allocation", "price", "copies", "name", "comment"))
            given = array(lottery, "allocation")
            shares = list(map(scalar, given))
            if not all(type(share) is str for share in given):  # in quotes, a number is exact
                with at("allocation"):
                    shares = list(repairs.allocation(list(map(exact, shares)), f"menu[{position}]"))
            price = required(lottery, "price")
            if "copies" in lottery:
                menu.append(LotteryOnCopies(shares, price, array(lottery, "copies")))
            else:
                menu.append(Lottery(shares, price))
    repairs.warn()
    return tuple(menu)


def menu_document(menu: Iterable[Lottery]) -> list[dict[str, Any]]:
    """The list under `menu`."""
    return [
        {"allocation": list(map(to_text, e.allocation)), "price": to_text(e.price)}
        | ({"copies": list(map(list, e.copies))} if isinstance(e, LotteryOnCopies) else {})
        for e in menu
    ]
