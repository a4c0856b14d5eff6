"""The child always gets in ("Spacing Memetic Algorithms", sections 2.3 and 2.4.3)."""

import math
from typing import NamedTuple

from memopt.core.arrays import Rng
from memopt.core.compiler import component, jit
from memopt.core.encodings import Encoding
from memopt.core.population import NOBODY, Child, Population

# Rounds fail this often only if the first holds nearly all of the wheel, and so would lose anyway.
_MOST_ROUNDS = 100


@component
class Roulette(NamedTuple):
    """A member leaves with a chance in proportion to f − f_best + 1."""

    def victim(self, encoding: Encoding, population: Population, child: Child, rng: Rng) -> int:
        return _spin(population, rng)


@component
class ClosePair(NamedTuple):
    """The roulette draws a member, and the less fit of it and a close neighbour leaves.

    The neighbour is the closest. If `proportionate`, each from the closest outwards is taken with
    its chance on the roulette, round after round.
    """

    proportionate: bool

    def victim(self, encoding: Encoding, population: Population, child: Child, rng: Rng) -> int:
        first, fs = _spin(population, rng), population.fs
        best, total = _wheel(population)
        if not total < math.inf:
            return first
        # Each member tosses its coin. The closest of those that win is the first to win in turn.
        second, least = NOBODY, math.inf
        for _ in range(_MOST_ROUNDS):
            for i in range(fs.size):
                is_drawn = not self.proportionate or rng.random() * total <= fs[i] - best + 1
                if i != first and is_drawn:
                    distance = encoding.distance(population.xs[first], population.xs[i])
                    if distance < least:
                        second, least = i, distance
            if second != NOBODY:
                # The closest loses a tie, or on a plateau the spacing would play no part.
                is_tied = fs[second] == fs[first] and not self.proportionate
                return second if fs[second] > fs[first] or is_tied else first
        return first


@jit
def _wheel(population: Population) -> tuple[float, float]:
    """The best fitness, and the sum of the slices."""
    best, total = population.fs[population.best()], 0.0
    for i in range(population.size()):
        total += population.fs[i] - best + 1 if best < math.inf else math.inf
    return best, total


@jit
def _spin(population: Population, rng: Rng) -> int:
    best, total = _wheel(population)
    if not total < math.inf:
        return population.worst()
    left = rng.random() * total
    for i in range(population.size()):
        left -= population.fs[i] - best + 1
        if left < 0:
            return i
    return population.worst()
