"""Packing's crossover (Segura and others, section V.B)."""

from typing import NamedTuple

from memopt.core.arrays import Array, Rng, pick
from memopt.core.encodings import Encoding, require
from memopt.core.jit.decorators import component
from memopt.encodings.grid import Grid


@component
class Ssx(NamedTuple):
    """Two-dimensional substring crossover: one-point, along the rows or along the columns."""

    def check(self, encoding: Encoding) -> None:
        require(encoding, Grid)

    def cross(self, encoding: Grid, a: Array, b: Array, child: Array, rng: Rng) -> None:
        cut, by_rows = 1 + pick(child.size - 1, rng), rng.random() < 0.5
        for row in range(encoding.rows):
            for column in range(encoding.columns):
                cell = row * encoding.columns + column
                place = cell if by_rows else column * encoding.rows + row
                child[cell] = a[cell] if place < cut else b[cell]
