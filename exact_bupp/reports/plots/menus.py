"""The regions of two items' values in which each entry of a menu is bought."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from exact_bupp.model.menus.menu import Lottery, offers_of
from exact_bupp.model.menus.polytopes import Polytope, box, regions
from exact_bupp.reports.plots.pairs import Buyers, mark_buyers
from exact_bupp.reports.plots.scales import Scale
from exact_bupp.reports.plots.style import BLUE, ORANGE, VERMILION, Picture, caption

_COLOURS = (BLUE, ORANGE, "#009e73", VERMILION, "#cc79a7", "#56b4e9", "#f0e442")
_NOTHING = "#e8e8e8"


def draw(instance: Any, pair: list[int], menu: Sequence[Lottery]) -> Picture:
    """A few entries are named in a legend. Many are coloured by the chance of each item."""
    buyers, names = Buyers(instance), [caption(instance.names[i]) for i in pair]
    scales = [_scale(buyers, i) for i in range(2)]
    whole = box([(Fraction(scale.low), Fraction(scale.high)) for scale in scales])
    curved = any(scale.floor for scale in scales)
    found = regions(offers_of(menu, 2), whole)
    outlines = {k: _outline(region, curved=curved)[:, pair] for k, region in found}
    unsold = outlines.pop(len(menu), None)
    sold = dict(sorted(outlines.items()))
    few = len(sold) <= len(_COLOURS)
    figure = Picture((7.2, 6.2) if few else (12, 4.5), layout="constrained")
    panels = figure.subplots(1, 1 if few else 3, squeeze=False)[0]
    handles = []
    if few:
        panels[0].set_title("Who buys which entry of the menu")
        for (k, outline), colour in zip(sold.items(), _COLOURS, strict=False):
            shares = ", ".join(_share(menu[k].allocation[i]) for i in pair)
            label = f"buys ({shares}) at {float(menu[k].price):g}"
            panels[0].fill(*outline.T, color=colour, alpha=0.45, lw=0, label=label)
    else:
        figure.suptitle(f"What the buyer takes from the menu, in {len(sold):,} regions")
        columns = [[menu[k].allocation[i] for k in sold] for i in pair]
        columns.append([menu[k].price for k in sold])
        titles = [*(f"probability of {name}" for name in names), "price"]
        for axes, column, title in zip(panels, columns, titles, strict=True):
            tiles = PolyCollection(
                list(sold.values()), array=np.array(column, float), edgecolors="white", lw=0.2
            )
            if axes is not panels[-1]:
                tiles.set_clim(0, 1)
            figure.colorbar(axes.add_collection(tiles), shrink=0.85)
            axes.set_title(title)
    for axes in panels:
        if unsold is not None:
            axes.fill(*unsold.T, color=_NOTHING, lw=0, zorder=0)
            handles = [Patch(color=_NOTHING, label="buys nothing")]
        across, up = (scales[i] for i in pair)
        if few:
            mark_buyers(axes, buyers, pair, across, up)
        across.apply(axes, "x")
        up.apply(axes, "y")
        axes.set(xlabel=f"value of {names[0]}", ylabel=f"value of {names[1]}")
    if handles := handles + panels[0].get_legend_handles_labels()[0]:
        figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _scale(buyers: Buyers, i: int) -> Scale:
    """Continuous items fill the picture with their support."""
    usual = buyers.axis(i, [buyers.items[i][0][0]], of_values=True)
    if usual.floor or not buyers.smooth:
        return usual
    return Scale(float(buyers.items[i][0][0]), float(min(buyers.tops[i], usual.high)))


def _share(share: Fraction) -> str:
    return str(share) if share.denominator < 100 else f"{float(share):.3g}"


def _outline(region: Polytope, *, curved: bool) -> Any:
    """The corners in order. A logarithmic axis bends the sides, so they get points of their own."""
    tight = dict(region.vertices)
    ring = [next(iter(tight))]
    while len(tight) > 1:
        walls = tight.pop(ring[-1])
        ring.append(next(corner for corner, others in tight.items() if walls & others))
    corners = np.array([[x / scale, y / scale] for x, y, scale in ring])
    if not curved:
        return corners
    half = np.append(0, np.geomspace(1e-12, 0.5, 200))
    steps = np.append(half, 1 - half[::-1])[:, None]
    sides = zip(corners, np.roll(corners, -1, axis=0), strict=True)
    return np.vstack([start * (1 - steps) + end * steps for start, end in sides])
