"""Linear axes, or logarithmic ones where the numbers span many scales."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.ticker import FuncFormatter, NullFormatter

MANY_SCALES = 100
"""The ratio of an axis's end to its least number of interest, beyond which it is logarithmic."""
FEW_VALUES = 40

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Scale(NamedTuple):
    """An axis from `low` to `high`. It is logarithmic above `floor`, if there is one."""

    low: float
    high: float
    floor: float | None = None

    def points(self, count: int) -> Any:
        """So many, spread evenly as the axis shows them."""
        if self.floor is None:
            return np.linspace(self.low, self.high, count)
        below = np.linspace(self.low, self.floor, count // 10 * (self.low < self.floor), False)
        return np.append(below, np.geomspace(self.floor, self.high, count - len(below)))

    def apply(self, axes: Any, which: str) -> None:
        """To the axis "x" or "y"."""
        if self.floor is not None:
            axis = getattr(axes, f"{which}axis")
            if self.low > 0:
                getattr(axes, f"set_{which}scale")("log")
                axis.get_major_locator().set_params(numticks=9)
            else:
                self._through_zero(axes, which)
            axis.set_major_formatter(FuncFormatter(_power_of_ten))
            axis.set_minor_formatter(NullFormatter())
        getattr(axes, f"set_{which}lim")(self.low, self.high)

    def _through_zero(self, axes: Any, which: str) -> None:
        """Linear near 0, where it takes as much room as lies between two ticks."""
        first = math.floor(math.log10(self.floor or 1))
        last = math.floor(math.log10(max(self.high, -self.low)))
        step = 1 + (last - first) // (3 if self.low < 0 else 7)
        getattr(axes, f"set_{which}scale")("symlog", linthresh=10.0**first, linscale=step)
        powers = [10.0**exponent for exponent in range(first, last + 1, step)]
        getattr(axes, f"set_{which}ticks")([*(-power for power in powers), 0, *powers])


def scale(least: float, greatest: float) -> Scale:
    """An axis with a margin around these positive numbers."""
    if not 0 < least < greatest / MANY_SCALES:
        return Scale(0, 1.08 * greatest or 1)
    margin = max(2, greatest**0.04 / least**0.04)
    return Scale(least / margin, greatest * margin, least / margin)


def least_of_interest(values: Any, tails: Any) -> float:
    """The least positive value of an item; of many, the least at which a price earns much."""
    earned = values * tails
    share = 0 if len(values) < FEW_VALUES else 1 / 3
    return float(min(values[(values > 0) & (earned >= share * earned.max())], default=0))


def _power_of_ten(tick: float, _: object) -> str:
    """Matplotlib's own labels are formulas, which these pictures do not parse."""
    if tick == 0:
        return "0"
    exponent = round(math.log10(abs(tick)))
    power = f"10{str(exponent).translate(_SUPERSCRIPTS)}"
    return "\N{MINUS SIGN}" * bool(tick < 0) + power
