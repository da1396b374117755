"""Exact instances near a probe, in numbers as short as will do."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.theorems.games import Game
from exact_bupp.theorems.inequalities import Size
from exact_bupp.theorems.patches import Patch
from exact_bupp.theorems.probing import Probe, blur

_DIGITS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 30)
_SCALES = (*range(1, 13), 20, 50, *(10**digits for digits in _DIGITS[1:]))
_SIMPLE, _FINE = 30, 10**12
"""The greatest denominators of two kinds of fraction."""


class Witness(NamedTuple):
    """Values, on which the left side earns about 1, and hazards."""

    patch: Patch
    size: Size
    values: list[Fraction]
    hazards: list[Fraction]

    def instance(self, scale: int | None = None) -> Instance:
        """With a scale, the values are multiplied by it and rounded."""
        values = iter(v if scale is None else Fraction(round(v * scale)) for v in self.values)
        passing, items = iter(self.hazards), [Distribution({0: 1})] * self.size.items
        for i, count in zip(self.patch.inequality.items, self.patch.hazards.sizes, strict=True):
            masses: dict[Fraction, Fraction] = {}
            reach = Fraction(1)
            for level in range(count):
                value, beyond = next(values), reach * (next(passing) if level + 1 < count else 0)
                masses[value], reach = masses.get(value, 0) + reach - beyond, beyond
            items[i] = Distribution(masses)
        return Instance(items[:1] * self.size.items if self.size.identical else items)


def _witness(patch: Patch, size: Size, near: Probe, short: int, digits: int, mix: int) -> Witness:
    """Its hazards have denominators up to `short`, and its shares of the rays up to `mix`.

    A hazard that this makes 0 or 1 stays 10^-digits away. That is how a tight bound is approached.
    """
    tiny = Fraction(1, 10**digits)
    hazards = [min(max(Fraction(h).limit_denominator(short), tiny), 1 - tiny) for h in near.hazards]
    game = Game(patch.at([min(float(h), 1 - 1e-15) for h in hazards]))
    # A rule or a premise may break a tie against the case, so its instance keeps clear of ties.
    caution = max(float(tiny), 1e-7) if patch.terms.case.conditions else 0
    shares = game.play(caution=caution, best=True).shares + caution / 10 * blur(game)
    least = tiny if near.true_margin < -0.99 else 0  # or a ratio's divisor may be 0
    multiples = [
        max(Fraction(share).limit_denominator(mix), least) / (earned or Fraction(scale))
        for share, earned, scale in zip(shares, patch.left_at(hazards), game.scale, strict=True)
    ]
    values = np.array(multiples, object) @ patch.cone.rays.astype(object)
    return Witness(patch, size, list(values), hazards)


def nearest(patch: Patch, size: Size, near: Probe) -> Iterator[Instance]:
    """The probe's own instance, and the one that it seems to tend to."""
    yield _witness(patch, size, near, _FINE, 12, _FINE).instance()
    yield _witness(patch, size, near, _SIMPLE, _DIGITS[-1], _SIMPLE).instance()


def simplest(
    patch: Patch, size: Size, near: Probe, will_do: Callable[[Instance], bool]
) -> Instance | None:
    """The first that will do, from short hazards to long, and then from small values to large."""
    for digits in _DIGITS:
        fine = min(10**digits, _FINE)
        for short, mix in dict.fromkeys(
            [(min(fine, _SIMPLE), _FINE), (fine, _FINE), (_SIMPLE,) * 2]
        ):
            if will_do((witness := _witness(patch, size, near, short, digits, mix)).instance()):
                return next(filter(will_do, map(witness.instance, (*_SCALES, None))))
    return None
