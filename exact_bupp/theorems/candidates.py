"""Candidates: the words of one quantity, with what each earns and where it applies."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from exact_bupp.theorems.hazards import Array, Hazards
from exact_bupp.theorems.inequalities import Quantity
from exact_bupp.theorems.words import PRICINGS, Word


class Candidates:
    """A word's coordinates are the values, and then its own prices, if it has any.

    It earns a linear form in them, whose coefficients are polynomials in the hazards. A real
    mechanism earns as much wherever the word's limits, which are linear forms too, are at least 0.
    """

    def __init__(self, hazards: Hazards, quantity: Quantity, words: Sequence[Word]) -> None:
        self.quantity, self.words, self._hazards = quantity, words, hazards
        self.prices = max((max(word.groups, default=-1) + 1 for word in words), default=0)
        self._unit = np.eye(hazards.values + self.prices, dtype=np.int64)
        self.first = hazards.values if self.prices else 0
        """The revenue depends on the coordinates from this one on."""
        limits = [self._limits(word) for word in words]
        self.limits = np.zeros((len(words), max(map(len, limits)), len(self._unit)), np.int64)
        for padded, own in zip(self.limits, limits, strict=True):
            padded[: len(own)] = np.reshape(own, (-1, len(self._unit)))
        self.tables = np.array([self._revenue(word)[self.first :] for word in words])

    def _value(self, place: int, level: int) -> int:
        return self._hazards.coordinate(self.quantity.items[place], level)

    def _atoms(self, word: Word) -> list[tuple[int, int]]:
        return word.atoms([self._hazards.sizes[i] for i in self.quantity.items])

    def price_coordinates(self, word: Word) -> dict[int, int]:
        """Of each listed place: its own price, or else its least listed value."""
        if word.groups:
            return {place: self._hazards.values + word.groups[place] for place in word.places}
        return {place: self._value(place, level) for place, level in self._atoms(word)}

    def _revenue(self, word: Word) -> Array:
        name, items, chance = self.quantity.name, self.quantity.items, self._hazards.chance
        sizes = [self._hazards.sizes[i] for i in items]
        table = np.zeros((len(self._unit), self._hazards.length), np.int64)
        atoms, prices, unlisted = self._atoms(word), self.price_coordinates(word), list(sizes)

        def alone(place: int, low: int, high: int) -> Array:
            """The chance that it has such a level, and that no other has a listed one."""
            ranges = [(low, high) if p == place else (0, u) for p, u in enumerate(unlisted)]
            return chance(list(zip(items, ranges, strict=True)))

        for k, (place, level) in enumerate(atoms):
            unlisted[place], value, top = level, self._value(place, level), sizes[place]
            if name == "myerson":  # the virtual value times its mass
                table[value] += alone(place, level, top)
                if level + 1 < top:
                    table[value + 1] -= alone(place, level + 1, top)
            elif name == "vickrey":  # the chance of a payment above the next value
                lone = (alone(p, unlisted[p], sizes[p]) for p in set(word.places[k + 1 :]))
                pays = chance([]) - alone(place, 0, level) - sum(lone)
                table[value] += pays
                if k + 1 < len(atoms):
                    table[self._value(*atoms[k + 1])] -= pays
            else:
                table[value if name == "welfare" else prices[place]] += alone(
                    place, level, level + 1
                )
        return table

    def _limits(self, word: Word) -> list[Array]:
        name, atoms, prices = self.quantity.name, self._atoms(word), self.price_coordinates(word)
        if name in ("myerson", "sequential", "welfare"):
            return []

        def utility(place: int, level: int) -> Array:
            paid = 0 if name == "vickrey" else self._unit[prices[place]]
            return np.asarray(self._unit[self._value(place, level)] - paid)

        least = dict(atoms)
        affordable = [utility(*atom) for atom in least.items()] if word.groups else []
        if name == "single":
            return affordable
        beaten = [(p, level - 1) for p, level in least.items() if level and name in PRICINGS]
        pairs = [*pairwise(atoms), *((atoms[-1], atom) for atom in beaten)]
        return affordable + [utility(*x) - utility(*y) for x, y in pairs]

    def at(self, values: Array) -> tuple[Array, Array]:
        """For each word and each row of values: its coordinates, and whether it applies.

        Its prices are the greatest that its limits allow, which are lengths of shortest paths.
        """
        count = self._hazards.values
        points = np.empty((len(self.words), len(values), len(self._unit)), values.dtype)
        points[:, :, :count], points[:, :, count:] = values, values.max(axis=1, keepdims=True)
        limits = self.limits.transpose(0, 2, 1).astype(values.dtype)
        for _ in range(self.prices):
            slack = points @ limits
            for k in range(count, len(self._unit)):
                points[:, :, k] += np.where(limits[:, None, k] < 0, slack, 0).min(axis=2, initial=0)
        noise = 1e-13 * (np.abs(points) @ np.abs(limits)) if values.dtype == float else 0
        return points[:, :, self.first :], (points @ limits >= -noise).all(axis=2)

    def price_forms(self, index: int, values: Array) -> Array:
        """A word's own prices, as the linear forms in the values that give them at a point."""
        count = len(values)
        forms = np.zeros((self.prices, count), np.int64)
        forms[:, values.argmax()] = 1
        for _ in range(self.prices):
            for limit in self.limits[index]:
                for k in np.flatnonzero(limit[count:] < 0):
                    if (slack := limit[:count] + limit[count:] @ forms) @ values < 0:
                        forms[k] += slack
        return forms

    def planes(self, index: int, values: Array) -> Array:
        """The linear forms that must stay at least 0 for a word to keep those prices."""
        limits, count = self.limits[index], len(values)
        return np.asarray(limits[:, :count] + limits[:, count:] @ self.price_forms(index, values))
