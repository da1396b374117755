"""One cone of one case: its payoffs on a box or at a point, and the exact test of a mixture."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from math import gcd, lcm

import numpy as np

from exact_bupp.theorems.cones import Cone
from exact_bupp.theorems.games import Game, Outcome, Payoffs
from exact_bupp.theorems.hazards import Array, Box
from exact_bupp.theorems.inequalities import Inequality
from exact_bupp.theorems.terms import CaseTerms, Terms, weighed

_DENOMINATORS = np.array([*range(1, 13), 16, 20, 24, *(2**k for k in range(5, 34))])
_NOISE = 1e-9


class Patch:
    """The terms that apply on a cone."""

    def __init__(self, inequality: Inequality, terms: CaseTerms, cone: Cone) -> None:
        self.inequality, self.terms, self.cone = inequality, terms, cone
        self.hazards = terms.hazards
        self._left = [terms.own(k, cone.rays) for k in inequality.left]
        blocks = [terms.applying(k, cone.rays) for k in inequality.right]
        self._blocks = [b for b in (*blocks, *terms.free(cone.rays)) if len(b.names)]
        self._places = [(block, c) for block in self._blocks for c in range(len(block.names))]
        self.owners = np.array([block.owner for block, _ in self._places], int)
        self._factors = np.array(
            [float(weighed(inequality, block.owner)) for block, _ in self._places]
        )

    def on_box(self, box: Box) -> Payoffs:
        """In floats."""
        tables = (self.hazards.on_box(b.tables, box) for b in (*self._left, *self._blocks))
        return self._payoffs(tables, self.hazards.shape)

    def at(self, point: Sequence[float]) -> Payoffs:
        """In floats, with one row for each ray."""
        basis = self.hazards.basis(point)[:, None]
        return self._payoffs((b.tables @ basis for b in (*self._left, *self._blocks)), ())

    def _payoffs(self, tables: Iterator[Array], shape: tuple[int, ...]) -> Payoffs:
        found = [b.prizes @ t for b, t in zip((*self._left, *self._blocks), tables, strict=True)]
        factors = [float(self.inequality.coefficients[k]) for k in self.inequality.left]
        left = np.tensordot(factors, np.concatenate(found[: len(factors)]), 1)
        gains = np.concatenate([found[0][:0], *found[len(factors) :]])
        return Payoffs(left, gains * self._factors[:, None, None], self.owners, shape)

    def left_at(self, point: Sequence[Fraction]) -> Array:
        """Exactly what the left side earns on each ray."""
        basis = self.hazards.basis(point)
        parts = zip(self.inequality.left, self._left, strict=True)
        earned = (
            self.inequality.coefficients[k] * (b.prizes[0] @ (b.tables[0] @ basis))
            for k, b in parts
        )
        return np.asarray(sum(earned))

    def mixture(self, box: Box, game: Game, outcome: Outcome) -> str | None:
        """The step `mix` for exact weights near these, if any cover the left side."""
        if outcome.margin < -_NOISE:
            return None
        terms, corners = np.nonzero(outcome.weights > 1e-12)
        exactly = _ExactRows(self, box, game, terms, corners)
        for whole in exactly.proposals(outcome.weights[terms, corners]):
            if exactly.covers(whole):
                return self._step(game, terms, corners, whole * exactly.worths)
        return None

    def exact_gains(self, box: Box, term: int) -> Array:
        """One term's, in whole numbers and without its factor."""
        return self._exact(box, *self._places[term])

    def exact_left(self, box: Box) -> tuple[Array, int]:
        """The left side's payoffs as whole numbers, and their denominator."""
        factors = [self.inequality.coefficients[k] for k in self.inequality.left]
        unit = lcm(*(x.denominator for x in factors))
        parts = (
            int(x * unit) * self._exact(box, b, 0) for x, b in zip(factors, self._left, strict=True)
        )
        return np.asarray(sum(parts)), unit

    def _exact(self, box: Box, block: Terms, c: int) -> Array:
        used = block.tables[c].any(axis=1)
        if not used.any():
            return np.zeros(block.prizes.shape[1] * self.hazards.length, object)
        table = self.hazards.on_box(block.tables[c, used], box, exact=True)
        return np.asarray(block.prizes[c][:, used].astype(object) @ table).ravel()

    def _step(self, game: Game, terms: Array, corners: Array, weights: Array) -> str:
        unit = lcm(*(w.denominator for w in weights))
        rows: dict[int, list[int]] = {}
        for term, corner, weight in zip(terms, corners, weights, strict=True):
            if weight:
                rows.setdefault(term, [0] * len(game.rows))[corner] = int(weight * unit)
        entries = [["mix", *game.blended]]
        entries += [[self._places[t][0].names[self._places[t][1]], *row] for t, row in rows.items()]
        return " | ".join(" ".join(map(str, entry)) for entry in entries)


class _ExactRows:
    """A game's rows in whole numbers, for the terms and corners that have any weight.

    Weights are whole, and count multiples of each term's `worths`. The left side then has the
    weight that the checker gives it: at each corner the greatest total of a quantity on the right.
    """

    def __init__(self, patch: Patch, box: Box, game: Game, terms: Array, corners: Array) -> None:
        self._game, self._terms, self._corners = game, terms, corners
        owners = patch.owners[terms]
        self.worths = np.array(
            [
                weighed(patch.inequality, o) * Fraction(game.units[t])
                for o, t in zip(owners, terms, strict=True)
            ],
            object,
        )
        self._left, below = patch.exact_left(box)
        unit = lcm(below, *(w.denominator for w in self.worths))
        self._left = self._left * (unit // below)
        self._multiples = np.array([int(w * unit) for w in self.worths], object)
        self._gains = {term: patch.exact_gains(box, term) for term in set(terms)}
        sides = np.array(patch.inequality.right, int)[:, None, None]
        self._members = (owners == sides) & (corners == np.arange(len(game.rows))[:, None])
        """By quantity on the right, corner and weight."""

    def _totals(self, weights: Array) -> Array:
        return np.asarray((self._members.astype(weights.dtype) @ weights).max(axis=0, initial=1))

    def covers(self, whole: Array) -> bool:
        """The exact test."""
        slack = np.zeros(len(self._game.scale), object)
        for rows, total in zip(self._game.rows, self._totals(whole), strict=True):
            slack[rows] -= total * self._left
        for term, corner, weight in zip(
            self._terms, self._corners, whole * self._multiples, strict=True
        ):
            if weight:
                slack[self._game.rows[corner]] += weight * self._gains[term]
        return bool(min(whole, default=0) >= 0 and min(slack, default=0) >= 0)

    def proposals(self, weights: Array) -> Iterator[Array]:
        """The shortest rounding that floats accept, and then a solution of the tight rows."""
        columns = self._game.columns(self._terms, self._corners)
        for denominator in _DENOMINATORS:
            whole = np.round(weights * denominator)
            slack = whole @ columns - self._totals(whole) @ self._game.left
            if slack.min(initial=0) >= -1e-13 * denominator:
                yield np.array([int(x) for x in whole], object)
                break
        totals = self._totals(weights * 2.0**40) / 2.0**40
        slack = weights @ columns - totals @ self._game.left
        touched = columns.any(axis=0) | self._game.left.any(axis=0)
        tight = np.flatnonzero((slack < _NOISE) & touched)
        yield self._on_rows(tight, np.concatenate([weights, totals]))

    def _on_rows(self, tight: Array, near: Array) -> Array:
        """Weights, near the given ones and their totals, that leave these rows no slack at all."""
        from flint import fmpz_mat

        count, corners = len(self._terms), len(self._game.rows)
        system = np.zeros((count + corners, len(self._game.scale)), object)
        for k, (term, corner) in enumerate(zip(self._terms, self._corners, strict=True)):
            system[k, self._game.rows[corner]] = self._multiples[k] * self._gains[term]
        for corner, rows in enumerate(self._game.rows):
            system[count + corner, rows] = -self._left
        equations = system[:, tight].T.tolist()
        for side, corner in np.argwhere(self._members @ near[:count] > near[count:] - _NOISE):
            total = [-int(c == corner) for c in range(corners)]
            equations.append([*map(int, self._members[side, corner]), *total])
        reduced, divisor, rank = fmpz_mat([*equations, [0] * len(near)]).rref()
        matrix = np.array([[int(x) for x in row] for row in reduced.tolist()[:rank]], object)
        pivots = [next(k for k, x in enumerate(row) if x) for row in matrix]
        free = np.array([round(x * 2**40) for x in near], object)
        free[pivots] = 0
        found = free * int(divisor)
        if rank:
            found[pivots] = -matrix @ free
        common = (reduce(gcd, found) or 1) * (1 if divisor > 0 else -1)
        return np.asarray(found[:count] // common)
