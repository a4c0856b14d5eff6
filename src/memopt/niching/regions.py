"""Regions: a grid of equal boxes, in each of which members compete (Lacroix, section II.3)."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng
from memopt.core.encodings import Encoding, HasAxes, name_of
from memopt.core.errors import Unfit
from memopt.core.jit.decorators import component, phase
from memopt.core.population import NOBODY, Child, Population
from memopt.core.protocols import Replacement
from memopt.niching.schedule import Schedule

_PRIME = 2**31 - 1
_FARTHEST_CELL = 2.0**30


class Regions(Schedule):
    """A child competes within its box of a lattice. Its keys are those of `Schedule`.

    On a grid problem, each cell is an axis, along which its values lie in order.
    """

    def check(self, encoding: Encoding) -> None:
        if not hasattr(encoding, "as_box"):
            raise Unfit(f"it needs axes to divide, and the {name_of(encoding)} encoding has none")

    def niches(self, encoding: HasAxes, nd: int) -> "Lattice":
        box = encoding.as_box()
        side = (box.upper - box.lower) / nd
        density = np.divide(1, side, out=np.zeros_like(side), where=side > 0)
        last = nd - 1.0 if box.bounded else _FARTHEST_CELL
        regions = min(nd ** int(np.count_nonzero(side)), 2**62) if box.bounded else 2**62
        return Lattice(
            origin=box.lower,
            density=density,
            last_cell=last,
            regions=regions,
            barred=np.empty(0, np.int64),
        )


@component
class Lattice(NamedTuple):
    origin: Array
    density: Array  # Regions per unit of each axis.
    last_cell: float  # The upper bound belongs to the last region, not to one beyond it.
    regions: int
    barred: Array  # The sorted keys of the barred regions: the thesis's index.

    def cell(self, i: int, value: float) -> int:
        position = (value - self.origin[i]) * self.density[i]
        return math.floor(max(-_FARTHEST_CELL, min(position, self.last_cell)))

    def key(self, x: Array) -> int:
        """A 62-bit hash of the region, whose number, up to ND^D, would fit no integer."""
        high, low = 1, 1
        for i in range(x.size):
            cell = self.cell(i, x[i])
            high = (high * 1_103_515_245 + cell) % _PRIME
            low = (low * 742_938_285 + cell) % _PRIME
        return high << 31 | low

    def together(self, encoding: Encoding, a: Array, b: Array) -> bool:
        for i in range(a.size):
            if self.cell(i, a[i]) != self.cell(i, b[i]):
                return False
        return True

    def place(
        self,
        replacement: Replacement,
        encoding: Encoding,
        population: Population,
        child: Child,
        rng: Rng,
    ) -> int:
        """Algorithm 5, lines 9 to 15."""
        slot = replacement.victim(encoding, population, child, rng)
        fs = population.fs
        if slot == NOBODY and child.f >= fs[population.worst()]:
            return NOBODY  # The common case: it would lose in any region.
        rival = NOBODY
        for i in range(fs.size):
            is_worse = rival == NOBODY or fs[i] > fs[rival]
            if is_worse and self.together(encoding, child.x, population.xs[i]):
                rival = i
        if rival == NOBODY:
            return slot
        return rival if child.f < fs[rival] else NOBODY

    def measure(self, encoding: Encoding, x: Array, neighbour: Array, reach: Array) -> None:
        for i in range(reach.size):
            reach[i] = 1 / self.density[i] if self.density[i] > 0 else 0.0

    def bars(self, encoding: Encoding, x: Array) -> bool:
        if self.barred.size == 0:
            return False
        key = self.key(x)
        first, count = 0, self.barred.size
        while count > 1:
            half = count >> 1
            first += half if self.barred[first + half] <= key else 0
            count -= half
        return self.barred[first] == key

    def barring(self, xs: Array) -> "Lattice":
        keys = np.empty(len(xs), np.int64)
        _fill_keys(self, xs, keys)
        keys = np.sort(np.concatenate([self.barred, keys]), kind="stable")  # Merges in linear time.
        is_first = np.ones(keys.size, bool)
        is_first[1:] = keys[1:] != keys[:-1]
        return self._replace(barred=keys[is_first])

    def is_full(self) -> bool:
        return self.barred.size >= self.regions


@phase
def _fill_keys(lattice: Lattice, xs: Array, keys: Array) -> None:
    for i in range(keys.size):
        keys[i] = lattice.key(xs[i])
