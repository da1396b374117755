"""Each item's revenue curve with its hull, beside its virtual values."""

import warnings
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple, cast

import numpy as np

from exact_bupp.errors import InputWarning
from exact_bupp.mechanisms.ironing import Ironing, iron, ironed_items
from exact_bupp.reports.plots.scales import FEW_VALUES, Scale, least_of_interest, scale
from exact_bupp.reports.plots.style import BLUE, GREY, ORANGE, Picture, caption

_MOST_ROWS = 8


class _Curves(NamedTuple):
    """What is drawn of one item, in floats. `raw` and `ironed` are its virtual values."""

    values: Any
    tails: Any
    hull: Any  # rows of (probability of sale, revenue)
    raw: Any
    ironed: Any
    intervals: list[tuple[float, float, float, float]]  # values, then probabilities
    reserve: float


def _discrete_curves(ironing: Ironing) -> _Curves:
    values = np.array(ironing.distribution.values, float)
    tails = np.array([q for q, _ in ironing.revenue_curve[::-1]], float)
    runs = (
        list(run)
        for _, run in groupby(range(len(values)), ironing.ironed_virtual_values.__getitem__)
    )
    intervals = [
        (values[r[0]], values[r[-1]], tails[r[0]], tails[r[-1] + 1]) for r in runs if len(r) > 1
    ]
    slopes = (np.array(s, float) for s in (ironing.virtual_values, ironing.ironed_virtual_values))
    return _Curves(
        values,
        tails[:-1],
        np.array(ironing.hull, float),
        next(slopes),
        next(slopes),
        intervals,
        float(ironing.monopoly_price),
    )


def _continuous_curves(item: Any) -> _Curves:
    first, last = item._bulk
    points = [
        first + (last - first) * Fraction(k, 300) ** (3 - 2 * item.bounded) for k in range(301)
    ]
    values, tails = np.array(points, float), np.array([float(item.survival(v)) for v in points])
    smooth = np.array([float(item.analogue_survival(v)) for v in points])
    raw = np.array([float(item.virtual_value(v)) if item.density(v) else np.nan for v in points])
    ironed, intervals = raw.copy(), []
    for low, high, level in item.ironed_intervals:
        ironed[(float(low) <= values) & (values < float(high))] = float(level)
        high = min(high, last, key=float)
        intervals.append(
            (float(low), float(high), float(item.survival(low)), float(item.survival(high)))
        )
    hull = np.column_stack([[*smooth, 0], [*(smooth * values), 0]])
    return _Curves(values, tails, hull, raw, ironed, intervals, float(item.monopoly_price))


def _by_corners(item: Any) -> Any:
    """A discrete item in a mixture, or a piecewise-linear curve, is drawn from its corners."""
    corners = getattr(item, "_corner_item", None)
    return item if corners is None else iron(corners)


def _joined(corners: Any, across: Scale) -> Any:
    """Straight lines between the corners, in steps small enough for a logarithmic axis to bend."""
    if across.floor is None:
        return corners
    xs, ys = corners[:, np.argsort(corners[0])]
    fine = np.union1d(across.points(400).clip(max=xs[-1]), xs[xs > 0])
    return fine, np.interp(fine, xs, ys)


def _scale_virtual_values(axes: Any, item: _Curves) -> None:
    top, lowest = item.values[-1] or 1, min(np.nanmin(item.raw), 0)
    values = scale(least_of_interest(item.values, item.tails), top)
    if values.floor is None:
        # A rare value can have a virtual value far below the rest.
        axes.set_ylim(max(lowest, -1.5 * top) - 0.08 * top, 1.08 * top)
    else:
        (values._replace(low=0) if item.values[0] < values.low else values).apply(axes, "x")
        Scale(3 * lowest - values.floor, 2 * values.high, values.floor).apply(axes, "y")


def draw(instance: Any, chosen: list[int] | None) -> Picture:
    """A row for each item; by default for each distinct one."""
    ironed = list(map(_by_corners, ironed_items(instance)))
    if not chosen:
        chosen = sorted({item: i for i, item in reversed(list(enumerate(instance)))}.values())
    if len(chosen) > _MOST_ROWS:
        message = f"showing {_MOST_ROWS} of {len(chosen):,} items; --item picks others"
        warnings.warn(message, InputWarning, stacklevel=2)
    chosen = chosen[:_MOST_ROWS]
    figure = Picture((10, 0.5 + 3 * len(chosen)), layout="constrained")
    for i, (left, right) in zip(
        chosen, figure.subplots(len(chosen), 2, squeeze=False), strict=True
    ):
        smooth = not isinstance(ironed[i], Ironing)
        item = (
            _continuous_curves(ironed[i]) if smooth else _discrete_curves(cast(Ironing, ironed[i]))
        )
        size = 0 if smooth else 5 if len(item.values) < FEW_VALUES else 1.5
        earned = item.tails * item.values
        chances = scale(least_of_interest(item.tails, item.values), 1)
        raw = np.array([[*item.tails, 0], [*earned, 0]])
        left.plot(*raw, "o", ms=size, color=GREY)
        left.plot(*_joined(raw, chances), lw=1, color=GREY, label="raw")
        left.plot(*_joined(item.hull.T, chances), color=BLUE, lw=2, label="ironed", zorder=1.5)
        right.plot(
            item.values,
            item.ironed,
            "o-",
            ms=size * 1.6,
            lw=2,
            color=BLUE,
            drawstyle="default" if smooth else "steps-post",
        )
        right.plot(item.values, item.raw, "-" if smooth else "o", ms=size, lw=1, color=GREY)
        for k, (low, high, most, least) in enumerate(item.intervals):
            shade = {"color": ORANGE, "alpha": 0.12 + 0.12 * (k % 2 == 0), "lw": 0}
            left.axvspan(least, most, label=None if k else "ironed interval", **shade)
            right.axvspan(low, high, **shade)
        right.axhline(0, color="black", lw=0.6)
        right.axvline(item.reserve, color="black", lw=0.8, ls=":", label="monopoly price")
        if chances.floor is not None:
            chances._replace(high=1.5).apply(left, "x")
        _scale_virtual_values(right, item)
        name = caption(instance.names[i])
        left.set(title=f"{name}: revenue curve", xlabel="probability of sale", ylabel="revenue")
        right.set(title=f"{name}: virtual values", xlabel="value", ylabel="virtual value")
    entries = {
        text: handle
        for axes in figure.axes
        for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
    return figure
