"""Clearing: a niche is a ball around a member, and belongs to the best (Lacroix, section I.4.1)."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, fill
from memopt.core.compiler import component
from memopt.core.encodings import Encoding
from memopt.core.population import NOBODY, Child, Population
from memopt.core.protocols import Replacement
from memopt.niching.schedule import Schedule, niche_radius


class Clearing(Schedule):
    def niches(self, encoding: Encoding, nd: int) -> "Balls":
        return Balls(niche_radius(encoding, nd), encoding.blank(0))


@component
class Balls(NamedTuple):
    radius: float
    barred: Array  # The centres of the barred balls.

    def together(self, encoding: Encoding, a: Array, b: Array) -> bool:
        return encoding.distance(a, b) < self.radius

    def place(
        self,
        replacement: Replacement,
        encoding: Encoding,
        population: Population,
        child: Child,
        rng: Rng,
    ) -> int:
        """A better member within the radius clears the child, which else clears the worst there."""
        cleared = NOBODY
        for i in range(population.size()):
            if self.together(encoding, child.x, population.xs[i]):
                if population.fs[i] <= child.f:
                    return NOBODY
                if cleared == NOBODY or population.fs[i] > population.fs[cleared]:
                    cleared = i
        if cleared == NOBODY:
            return replacement.victim(encoding, population, child, rng)
        return cleared

    def measure(self, encoding: Encoding, x: Array, neighbour: Array, reach: Array) -> None:
        fill(reach, 2 * self.radius)

    def bars(self, encoding: Encoding, x: Array) -> bool:
        for i in range(len(self.barred)):
            if self.together(encoding, x, self.barred[i]):
                return True
        return False

    def barring(self, xs: Array) -> "Balls":
        return self._replace(barred=np.concatenate([self.barred, xs]))

    def is_full(self) -> bool:
        return False
