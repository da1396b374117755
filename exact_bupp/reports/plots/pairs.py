"""Pictures of two items: who buys which, and the revenue over their prices."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from exact_bupp.arithmetic.numbers import Number
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.ironing import ironed_items
from exact_bupp.mechanisms.rules import virtual_pricing
from exact_bupp.model.instance import exact_prices
from exact_bupp.optimum.solution import Solution
from exact_bupp.reports.plots.scales import FEW_VALUES, Scale, least_of_interest, scale
from exact_bupp.reports.plots.style import BLUE, GREY, ORANGE, VERMILION, Picture, caption

_GRID = 150
_MOST_ITEMS = 12
_MOST_ATOMS = 1000
_DEAREST_WINS = 1 - 1e-9


def pair_of(instance: Any, chosen: list[int] | None) -> list[int]:
    """The items to show; by default the first two."""
    pair = chosen or [0, 1]
    if len(set(pair)) != 2 or len(pair) != 2 or not 2 <= len(instance) <= _MOST_ITEMS:
        raise InputError(f"this picture shows two different items, of at most {_MOST_ITEMS}")
    return pair


def draw(
    kind: str,
    instance: Any,
    pair: list[int],
    prices: Iterable[Number | None] | None,
    best: Solution | None,
) -> Picture:
    """At the prices of `best`, or else at those given."""
    if best is None:
        word = "given prices"
        marked = exact_prices(() if prices is None else prices, instance.names)
    else:
        word = "optimal prices" if best.status == "optimal" else "best prices found"
        marked = best.prices
    buyers = Buyers(instance)
    figure = Picture((7.2, 6.2), layout="constrained")
    axes, names = figure.subplots(), [caption(instance.names[i]) for i in pair]
    marks = {word: buyers.floats(marked)}
    if kind == "regions":
        _draw_choices(axes, buyers, pair, marks[word], names)
        title = f"Who buys what at the {word}" + ", other items aside" * (len(instance) > 2)
    else:
        if instance.independent:
            marks["the paper's pricing"] = buyers.floats(virtual_pricing(instance).prices)
        figure.colorbar(_draw_revenue(axes, buyers, pair, marks), label="revenue")
        title = "Revenue" + f", other items at their {word}" * (len(instance) > 2)
    quantity = "value" if kind == "regions" else "price"
    axes.set(title=title, xlabel=f"{quantity} of {names[0]}", ylabel=f"{quantity} of {names[1]}")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


class Buyers:
    """An instance in floats, thinned to what a picture can show."""

    def __init__(self, instance: Any) -> None:
        self.smooth, self.types = not instance.discrete, None
        if instance.discrete and not instance.independent:
            self.types, masses = (
                np.array(instance.types, float),
                np.array(instance.probabilities, float),
            )
            columns = [
                (column[np.argsort(column)], masses[np.argsort(column)]) for column in self.types.T
            ]
            self.masses = masses
        elif self.smooth:
            densities: Iterable[Any] = ironed_items(instance)
            columns = [
                (item._survival_table[0], -np.diff([*item._survival_table[1], 0]))
                for item in densities
            ]
        else:
            columns = [
                (np.array(d.values, float), np.array(d.probabilities, float)) for d in instance
            ]
        self.items = []
        for values, masses in columns:
            starts = np.arange(0, len(values), -(-len(values) // _MOST_ATOMS))
            self.items.append((values[starts], np.add.reduceat(masses, starts)))
        self.tops = [values[-1] for values, _ in columns]

    def floats(self, prices: Iterable[Any]) -> Any:
        """An item not offered is priced just above its values."""
        return np.array(
            [
                1.04 * top if p is None else float(p)
                for p, top in zip(prices, self.tops, strict=True)
            ]
        )

    def axis(self, i: int, marked: list[float], *, of_values: bool = False) -> Scale:
        """For an item's prices or values, around its support. A long thin tail is cut off."""
        values, masses = self.items[i]
        places = np.searchsorted(np.cumsum(masses), [0.001, 0.98, 0.999]).clip(0, len(values) - 1)
        first, usual, last = values[places]
        if len(values) < FEW_VALUES:
            first, last = values[0], self.tops[i]
        first, last = float(min(first, *marked)), float(max(last, *marked))
        if 0 < last - first < first:  # an axis from 0 would be mostly empty
            return Scale(first - (last - first) / 4, last + (last - first) / 10)
        top = self.tops[i] if len(values) < FEW_VALUES or self.tops[i] < 1.5 * usual else usual
        least = least_of_interest(values, np.cumsum(masses[::-1])[::-1])
        lowest = min(*marked, values[0] if of_values else np.inf)
        least = min((x for x in (least, *marked) if x > 0), default=0)
        chosen = scale(least, float(max(top, *marked)))
        return chosen._replace(low=0) if lowest < chosen.low else chosen

    def revenue(self, prices: Any) -> Any:
        """For each row of prices."""
        asked = prices * _DEAREST_WINS * (1 + 1e-13 * np.arange(prices.shape[1]))
        if self.types is not None:
            utilities = self.types[None] - asked[:, None]
            paid = np.take_along_axis(prices, utilities.argmax(axis=2), axis=1)
            return (paid * (utilities.max(axis=2) >= 0)) @ self.masses
        total = np.zeros(len(prices))
        for i, (values, masses) in enumerate(self.items):
            utility = values - asked[:, [i]]
            chance = (utility >= 0) * masses
            for j, (others, shares) in enumerate(self.items):
                if j != i:
                    chance *= np.append(0, np.cumsum(shares))[
                        np.searchsorted(others, asked[:, [j]] + utility)
                    ]
            total += prices[:, i] * chance.sum(axis=1)
        return total


def _draw_choices(
    axes: Any, buyers: Buyers, pair: list[int], prices: Any, names: list[str]
) -> None:
    (p, q), (across, up) = prices[pair], (buyers.axis(i, [prices[i]], of_values=True) for i in pair)
    # The line of indifference, which bends on a logarithmic axis.
    gains = np.unique(np.append(across.points(600) - p, up.points(600) - q).clip(0))
    xs, ys = p + gains, q + gains
    left, bottom, right, top = across.low, up.low, xs[-1], ys[-1]
    for corners, colour, alpha, label in (
        (([left, p, p, left], [bottom, bottom, q, q]), GREY, 0.15, "nothing"),
        (([p, *xs, right], [bottom, *ys, bottom]), BLUE, 0.25, f"{names[0]} at {p:g}"),
        (([left, *xs, left], [q, *ys, top]), ORANGE, 0.3, f"{names[1]} at {q:g}"),
    ):
        axes.fill(*corners, color=colour, alpha=alpha, lw=0, label=f"buys {label}")
    mark_buyers(axes, buyers, pair, across, up)
    across.apply(axes, "x")
    up.apply(axes, "y")


def mark_buyers(axes: Any, buyers: Buyers, pair: list[int], across: Scale, up: Scale) -> None:
    """A dot for each profile of discrete items."""
    if not buyers.smooth:
        (a, f), (b, g) = (buyers.items[i] for i in pair)
        x, y, mass = (
            (*np.meshgrid(a, b), np.outer(g, f))
            if buyers.types is None
            else (*buyers.types.T[pair], buyers.masses)
        )
        x, y, mass = x.ravel(), y.ravel(), mass.ravel()
        if len(mass) > 1500:
            drawn = np.random.default_rng(0).choice(len(mass), 1500, p=mass / mass.sum())
            axes.scatter(
                x[drawn], y[drawn], 3, "black", lw=0, alpha=0.6, label="a sample of buyers"
            )
        else:
            sizes = 4 + min(200, 6000 / len(mass)) * mass / mass.max()
            axes.scatter(
                x,
                y,
                sizes,
                "black",
                lw=0,
                alpha=0.7,
                clip_on=bool(x.max() > across.high or y.max() > up.high),
                label="buyers, by probability",
            )


def _draw_revenue(axes: Any, buyers: Buyers, pair: list[int], marks: dict[str, Any]) -> Any:
    base = next(iter(marks.values()))
    across, up = (buyers.axis(i, [m[i] for m in marks.values()]) for i in pair)
    xs, ys = across.points(_GRID), up.points(_GRID)
    rows = []
    for y in ys:
        prices = np.tile(base, (_GRID, 1))
        prices[:, pair[0]], prices[:, pair[1]] = xs, y
        rows.append(buyers.revenue(prices))
    picture = axes.pcolormesh(xs, ys, np.array(rows), cmap="viridis", rasterized=True)
    for (label, prices), marker, colour in zip(
        marks.items(), "*o", (VERMILION, "white"), strict=False
    ):
        size, order = (16, 3) if marker == "*" else (9, 2)
        axes.plot(
            *prices[pair], marker, ms=size, color=colour, mec="black", zorder=order, label=label
        )
    across.apply(axes, "x")
    up.apply(axes, "y")
    return picture
