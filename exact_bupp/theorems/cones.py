"""Cones of values and prices, by the double description method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exact_bupp.theorems.hazards import Array


class Cone(NamedTuple):
    """Where each of `faces` is at least 0. Its extreme `rays` are in the checker's order."""

    rays: Array
    faces: Array

    def cut(self, plane: Array) -> "Cone":
        """The part where this form, in the first coordinates, is at least 0."""
        plane = np.pad(plane, (0, self.rays.shape[1] - len(plane)))
        side = self.rays @ plane
        if side.min(initial=0) >= 0:
            return self
        loose, rays = (self.rays @ self.faces.T != 0).astype(float), [self.rays[side >= 0]]
        outside = np.flatnonzero(side < 0)
        for a in np.flatnonzero(side > 0):
            # Two rays span an edge if no third lies on every face that they share.
            shared = (1 - loose[outside]) * (1 - loose[a])
            ends = outside[(shared @ loose.T == 0).sum(axis=1) == 2]
            crossings = side[a] * self.rays[ends] - side[ends, None] * self.rays[a]
            rays.append(crossings // np.gcd.reduce(crossings, axis=1, keepdims=True))
        return _sorted(np.vstack(rays), np.vstack([self.faces, plane]))


def _sorted(rays: Array, faces: Array) -> Cone:
    return Cone(rays[np.lexsort(rays.T[::-1])], faces)


def ascending(sizes: Sequence[int]) -> Cone:
    """The cone in which each run of so many coordinates ascends from at least 0."""
    run = np.repeat(np.arange(len(sizes)), sizes)
    together = (run[:, None] == run).astype(np.int64)
    steps = np.eye(len(run), dtype=np.int64) - np.eye(len(run), k=-1, dtype=np.int64) * together
    return _sorted(np.triu(together), steps)
