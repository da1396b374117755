"""Menus and tabulated mechanisms, from files or from arrays."""

import os
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

from exact_bupp.errors import InputError, at
from exact_bupp.files.json import strict_json
from exact_bupp.files.json.joint_and_menus import read_menu
from exact_bupp.files.number_rows import content, text_matrix
from exact_bupp.files.options import Reading
from exact_bupp.files.streams import label, read_bytes
from exact_bupp.mechanisms.tabulated import Regret, regret_of, tabulated_profiles
from exact_bupp.model.adapters.matrix import as_matrix
from exact_bupp.model.display import Listing
from exact_bupp.model.interface import AnyInstance
from exact_bupp.model.menus.menu import Lottery, lotteries


def load_menu(
    source: Any, *, decimal: str | None = None, encoding: str | None = None
) -> tuple[Lottery, ...]:
    """Read a menu of lotteries.

    Parameters
    ----------
    source : path, mapping, array or data frame
        A JSON file or parsed document with a `menu`: a menu on its own, a result of the command
        `lottery`, or its certificate. Or else rows, each with a probability for each item and then
        a price: a `.npy` file, a table, an array or a frame. Nothing is ever unpickled.
    decimal : str, optional
        "point" or "comma", where a table could mean either.
    encoding : str, optional
        That of a text file, if it is not UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    tuple of Lottery
        The entries, in the file's order.

    Raises
    ------
    InputError
        If there is no menu, or an entry is no lottery.

    Warns
    -----
    InputWarning
        If an entry missed being a lottery by rounding, and was repaired.

    Examples
    --------
    >>> load_menu({"menu": [{"allocation": ["1/2", "1/2"], "price": "2.5"}]})[0].price
    Fraction(5, 2)
    >>> load_menu([[0.5, 0.5, 2.1], [1, 0, 2.3]])[1].price
    Fraction(23, 10)
    """
    if isinstance(source, Mapping):
        return Listing(read_menu(dict(source)))
    if not isinstance(source, str | os.PathLike):
        return Listing(lotteries(as_matrix(source)))
    reading = Reading(decimal=decimal, encoding=encoding)
    with at(label(source)):
        found = content(read_bytes(source), reading)
        if not isinstance(found, str):
            return Listing(lotteries(found))
        if _is_json(found) or label(source).lower().endswith(".json"):
            return Listing(read_menu(strict_json.parse(found)))
        return Listing(lotteries(text_matrix(found, reading)))


def regret(
    instance: AnyInstance, table: Any, *, decimal: str | None = None, encoding: str | None = None
) -> Regret:
    """Compute what a tabulated mechanism earns, and what the buyer gains by misreporting.

    Every profile is held against every report, and every result is exact.

    Parameters
    ----------
    instance : Instance or JointInstance
        Discrete items, with at most 44,721 profiles.
    table : path, array, data frame or list of rows
        A row for each profile, in any order: a value for each item, then a probability for each,
        then the payment. A path leads to a `.npy` file or a table.
    decimal : str, optional
        "point" or "comma", where a table could mean either.
    encoding : str, optional
        That of a text file, if it is not UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    Regret
        The revenue, the worst misreport, and what the rows earn as a menu.

    Raises
    ------
    InputError
        If the rows are not the instance's profiles, once each, or an allocation is no lottery.

    Warns
    -----
    InputWarning
        If a value, an allocation or a payment was off by rounding, and was repaired.

    Examples
    --------
    Charging the buyer whatever she says her value is earns 3/2, but only until she lies.

    >>> from exact_bupp import load
    >>> found = regret(load("{1, 2}"), [[1, 1, 1], [2, 1, 2]])
    >>> found.revenue, found.regret, found.menu_revenue
    (Fraction(3, 2), Fraction(1, 1), Fraction(1, 1))
    """
    market, is_file = tabulated_profiles(instance), isinstance(table, str | os.PathLike)
    reading = Reading(decimal=decimal, encoding=encoding)
    with at(label(table)) if is_file else nullcontext():
        found = content(read_bytes(table), reading) if is_file else as_matrix(table)
        if isinstance(found, str) and _is_json(found):
            raise InputError("this is JSON; a mechanism is a .npy file or a table")
        rows = text_matrix(found, reading) if isinstance(found, str) else found
        return regret_of(instance.names, market, rows)


def _is_json(text: str) -> bool:
    return text.lstrip()[:1] in ("{", "[")
