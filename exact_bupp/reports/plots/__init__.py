"""Pictures. They are drawn in floats, from exact results."""

import io
import math
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from exact_bupp.arithmetic.numbers import Number
from exact_bupp.errors import InputError, InputWarning, quote
from exact_bupp.files.streams import PathLike, label, writing
from exact_bupp.model.interface import AnyInstance, checked
from exact_bupp.model.menus.menu import Menu, as_menu, spelled_out
from exact_bupp.optimum.solution import Solution
from exact_bupp.optimum.solve import optimal_pricing
from exact_bupp.runtime.deadline import GRACE, Deadline

KINDS = ("curves", "regions", "landscape")
SEARCH_SECONDS = 20

_SUFFIXES = (".png", ".svg", ".pdf")


def plot(
    instance: AnyInstance,
    kind: str = "curves",
    output: PathLike | None = None,
    *,
    items: Sequence[int | str] | None = None,
    prices: Iterable[Number | None] | None = None,
    time_limit: Number = SEARCH_SECONDS,
    menu: Menu | None = None,
) -> Any:
    """Draw an instance. This needs the extra `plots`.

    An axis is logarithmic where its numbers span more than a factor of 100.

    Parameters
    ----------
    instance : Instance, JointInstance or ContinuousInstance
        The items.
    kind : str
        "curves" shows each independent item's revenue curve and virtual values. For two items,
        "regions" shows who buys which, and "landscape" the revenue over their prices.
    output : str or Path, optional
        Save the picture here. The name ends in .png, .svg or .pdf.
    items : list, optional
        The items to show, by name or by index.
    prices : list, optional
        Mark these in place of the optimal prices.
    time_limit : number
        The seconds allowed for finding the optimal prices.
    menu : list of Lottery, array or data frame, optional
        With "regions", on an instance of two items, show who buys which of these entries.

    Returns
    -------
    matplotlib.figure.Figure
        The picture.

    Raises
    ------
    InputError
        If matplotlib is missing, or the kind, the items or the name of the file do not fit.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> len(bupp.plot(bupp.Instance([{1: "2/3", 2: "1/3"}])).axes)
    2
    """
    Deadline(time_limit)  # refuses a bad limit, though this kind may need no search
    return plot_within(Deadline(), instance, kind, output, items, prices, time_limit, menu)[0]


def plot_within(
    deadline: Deadline,
    instance: AnyInstance,
    kind: str,
    output: PathLike | None,
    items: Sequence[int | str] | None,
    prices: Iterable[Number | None] | None,
    search_seconds: Number,
    menu: Menu | None = None,
) -> tuple[Any, Solution | None]:
    """The figure, and the solution that it marks. If it raises `Stopped`, nothing was written."""
    if kind not in KINDS:
        raise InputError(f"the kind must be one of {', '.join(KINDS)}")
    if output is not None and Path(label(output)).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{label(output)}: the name must end in {', '.join(_SUFFIXES)}")
    checked(instance)
    if menu is not None and (kind != "regions" or prices is not None or len(instance) != 2):
        raise InputError("a menu is drawn by the kind regions, on two items, and without prices")
    entries = None if menu is None else spelled_out(as_menu(instance, menu))
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError("a picture needs this package's extra `plots`") from None
    from exact_bupp.reports.plots import curves, menus, pairs, style

    chosen = None if items is None else [_index(instance.names, item) for item in items]
    best = None
    if kind != "curves":
        chosen = pairs.pair_of(instance, chosen)
        if prices is None and entries is None:  # the drawing needs time too
            search = Deadline(deadline.remaining / 3, deadline)
            unlimited = search.remaining == math.inf
            seconds = search_seconds if unlimited else search.remaining
            best = optimal_pricing(instance, time_limit=seconds, stop=search)
    elif prices is not None:
        warnings.warn("the kind curves marks no prices", InputWarning, stacklevel=3)
    picture = io.BytesIO()
    names = instance.names if chosen is None else [instance.names[i] for i in chosen]
    with style.settings(names), deadline.interruptible(GRACE):
        try:
            if kind == "curves":
                figure = curves.draw(instance, chosen)
            elif entries is not None:
                figure = menus.draw(instance, chosen or [], entries)
            else:
                figure = pairs.draw(kind, instance, chosen or [], prices, best)
        except OverflowError:
            raise InputError("a number is too large to draw") from None
        if output is not None:
            figure.savefig(picture, format=Path(output).suffix.lower()[1:], dpi=200)
    if output is not None:
        with writing(output) as stream:
            stream.write(picture.getvalue())
    return figure, best


def _index(names: Sequence[str], item: int | str) -> int:
    if isinstance(item, int) and 0 <= item < len(names):
        return item
    if item not in names:
        raise InputError(
            f"no item {quote(str(item))}; there are {', '.join(map(quote, names[:20]))}"
        )
    return names.index(str(item))
