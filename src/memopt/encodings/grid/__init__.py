"""Grids of numbers, for the packing problem."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, hamming, pick, pick_other
from memopt.core.encodings import Real
from memopt.core.jit.decorators import component
from memopt.encodings.grid.board import Board


@component
class Grid(NamedTuple):
    """Cells, row by row, that each hold a number from 0 to M."""

    rows: int
    columns: int
    board: Board  # The domain information that packing's operators draw on.
    scratch: Array  # A number for each value.

    @staticmethod
    def of(rows: int, columns: int, scores: Array) -> "Grid":
        return Grid(rows, columns, Board.of(rows, columns, scores), np.zeros(len(scores), np.int32))

    def blank(self, count: int) -> Array:
        return np.zeros((count, self.rows * self.columns), np.int32)

    def sample(self, x: Array, rng: Rng) -> None:
        for i in range(x.size):
            x[i] = pick(self.scratch.size, rng)

    def redraw(self, x: Array, i: int, rng: Rng) -> None:
        if self.scratch.size > 1:
            x[i] = pick_other(self.scratch.size, x[i], rng)

    def distance(self, a: Array, b: Array) -> float:
        return float(hamming(a, b))

    def diameter(self) -> float:
        return float(self.rows * self.columns)

    def has_independent_genes(self) -> bool:
        return True

    def as_box(self) -> Real:
        return Real.box(0, len(self.board.scores), self.rows * self.columns)
