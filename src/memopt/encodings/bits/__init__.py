"""Strings of bits."""

import math
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, hamming, pick
from memopt.core.jit.decorators import component
from memopt.encodings.moves import Move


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

    def recombine(self, a: Array, b: Array, child: Array, rng: Rng) -> None:
        for i in range(child.size):
            child[i] = a[i] if a[i] == b[i] or rng.random() < 0.5 else b[i]

    def move_kinds(self) -> int:
        return 1

    def move_table(self, kind: int) -> tuple[int, int]:
        return self.length, 1

    def move_at(self, kind: int, x: Array, row: int, column: int) -> Move:
        return Move(kind, row, row, 0.0)

    def draw_move(self, kind: int, x: Array, reach: float, rng: Rng) -> Move:
        return self.move_at(kind, x, pick(self.length, rng), 0)

    def apply_move(self, x: Array, move: Move) -> None:
        x[move.i] = 1 - x[move.i]

    def count(self) -> float:  # type: ignore[override]
        return 2.0**self.length if self.length < 1024 else math.inf

    def listed(self, start: int, stop: int) -> Array:
        """In lexicographic order."""
        return (np.arange(start, stop)[:, None] >> np.arange(self.length)[::-1] & 1).astype(np.int8)

    def keys(self, xs: Array) -> Array:
        return np.packbits(xs.astype(bool), 1)
