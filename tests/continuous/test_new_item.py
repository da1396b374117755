"""Items that the package has never heard of. Each expected value is worked out beside it."""

from fractions import Fraction as F
from math import sqrt

import pytest

import exact_bupp as bupp
from exact_bupp.arithmetic.balls import ball, series
from exact_bupp.arithmetic.real import ends, scalar
from exact_bupp.continuous import ContinuousInstance, Density, IronedInterval, uniform
from exact_bupp.continuous.items.smooth import Smooth
from exact_bupp.reports.densities import densities_report


class Ramp(Smooth):
    """On [0, 1], F(v) = v^2. A formula and its integral are all that it gives."""

    _name, mhr = "ramp", True

    def _shape(self, value):
        return value

    def _area_above(self, value):
        return ball((self.high**2 - value**2) / 2)


class Capped(Density):
    """S(p) = 1 / (1 + p) up to an atom of 1/2 at 1. Below that the virtual value is -1."""

    low, high, breakpoints, top_mass = F(0), F(1), (F(0), F(1)), F(1, 2)
    regular, mhr = True, False
    ironed_intervals = (IronedInterval(F(0), F(1), F(-1)),)

    def survival(self, price):
        return F(0) if scalar(price) > 1 else 1 / (1 + max(scalar(price), F(0)))

    def density(self, value):
        return self.survival(value) ** 2 * (scalar(value) >= 0)

    def price(self, probability):
        return 1 / max(scalar(probability), self.top_mass) - 1

    def inverse(self, virtual_price, *, round_up=False):
        nu = scalar(virtual_price)
        return (self.low, self.high, None)[sum(nu > t or (round_up and nu == t) for t in (-1, 1))]


class CappedWithSeries(Capped):
    def _density_series(self, inside, at):
        return series(1) / series(1 + at, 1) ** 2


def encloses(found, expected, width=1e-12):
    low, high = ends(found)
    proved = not getattr(found, "estimate", False)
    return proved and low - 1e-15 <= expected <= high + 1e-15 and high - low < width


def ironed(instance):
    """What the command `iron` reports of the first item."""
    return densities_report(instance).data()["items"][0]


def test_a_formula_and_its_integral_make_an_item():
    one, two = (ContinuousInstance([Ramp(F(0), F(1))] * n) for n in (1, 2))
    assert encloses(bupp.revenue(one, ["1/2"]), 3 / 8)
    assert encloses(bupp.revenue(two, ["1/2", "1/2"]), 15 / 32)  # (1 - (1/4)^2) / 2
    assert ironed(one)["ironed_intervals"] == []
    assert encloses(ironed(one)["monopoly_price"], 1 / sqrt(3))
    assert encloses(one.items[0].ironed_virtual_value("1/2"), -1 / 4)  # v - (1 - v^2) / 2v
    # The virtual value times the density 4 v^3 of the greater value is 6 v^4 - 2 v^2.
    assert encloses(bupp.myerson_revenue(two), 8 / 15 + 4 / (45 * sqrt(3)))


def test_an_item_that_is_ironed_throughout_has_a_rational_myerson_revenue():
    item = Capped()
    assert bupp.revenue(ContinuousInstance([item]), ["1/2"]) == F(1, 3)
    assert bupp.myerson_revenue(ContinuousInstance([item, item])) == F(3, 4)  # either is at its top
    # If it is not at its top, the uniform item earns its 1/4.
    assert bupp.myerson_revenue(ContinuousInstance([item, uniform(0, 1)])) == F(5, 8)
    entry = ironed(ContinuousInstance([item]))
    assert entry["monopoly_price"] == 1
    assert entry["ironed_intervals"] == [{"from": 0, "to": 1, "level": -1}]


@pytest.mark.parametrize(("item", "width"), [(CappedWithSeries(), 1e-12), (Capped(), 1e-3)])
def test_without_a_series_an_enclosure_is_wider_but_right(item, width):
    earned = bupp.revenue(ContinuousInstance([item, item]), ["1/2", "1/2"])
    assert encloses(earned, 4 / 9, width)  # (1 - (1/3)^2) / 2
