"""Strings of bits."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, hamming
from memopt.core.jit.decorators import component


@component
class Bits(NamedTuple):
    """Strings of so many bits, at Hamming distance."""

    length: int

    def blank(self, count: int) -> Array:
        return np.zeros((count, self.length), np.int8)

    def sample(self, x: Array, rng: Rng) -> None:
        for i in range(x.size):
            x[i] = rng.random() < 0.5

    def redraw(self, x: Array, i: int, rng: Rng) -> None:
        x[i] = 1 - x[i]

    def distance(self, a: Array, b: Array) -> float:
        return float(hamming(a, b))

    def diameter(self) -> float:
        return float(self.length)

    def has_independent_genes(self) -> bool:
        return True
