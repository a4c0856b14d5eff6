"""The scores of a packing instance, and the pairs that a grid laid on them has collected."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, fill
from memopt.core.jit.decorators import component

EMPTY = -1
MOST_NEIGHBOURS = 8


@component
class Board(NamedTuple):
    """Whoever lays a grid clears it again, so that the objective and the operators can share it."""

    neighbours: Array  # Of each cell, padded with a last cell that stays empty.
    scores: Array  # What adjacent a and b collect: v(a, b) + v(b, a), or v(a, a).
    free: Array  # The same, but 0 for a pair that is collected.
    counts: Array  # How often each pair is adjacent.
    values: Array  # Of the cells.

    @staticmethod
    def of(rows: int, columns: int, ordered_scores: Array) -> "Board":
        cells = rows * columns
        padded = np.pad(np.arange(cells).reshape(rows, columns), 1, constant_values=cells)
        shifts = [(r, c) for r in range(3) for c in range(3) if (r, c) != (1, 1)]
        around = [padded[r : r + rows, c : c + columns].ravel() for r, c in shifts]
        scores = ordered_scores + ordered_scores.T - np.diag(np.diag(ordered_scores))
        scores = np.ascontiguousarray(scores, np.int32)
        values = np.full(cells + 1, EMPTY, np.int32)
        return Board(np.column_stack(around), scores, scores.copy(), np.zeros_like(scores), values)

    def lay(self, x: Array) -> int:
        """Returns the grid's score."""
        total = 0
        for cell in range(x.size):
            total += self.put(cell, x[cell])
        return total

    def clear(self) -> None:
        for cell in range(len(self.neighbours)):
            self.lift(cell)

    def put(self, cell: int, a: int) -> int:
        """Fill an empty cell, and return what that collects."""
        gain = 0
        for k in range(MOST_NEIGHBOURS):
            b = self.values[self.neighbours[cell, k]]
            if b != EMPTY:
                gain += int(self.free[a, b])
                self.free[a, b] = self.free[b, a] = 0
                self.counts[min(a, b), max(a, b)] += 1
        self.values[cell] = a
        return gain

    def lift(self, cell: int) -> int:
        """Empty a cell, and return what that loses."""
        a, loss = self.values[cell], 0
        for k in range(MOST_NEIGHBOURS):
            b = self.values[self.neighbours[cell, k]]
            if b != EMPTY:
                self.counts[min(a, b), max(a, b)] -= 1
                if self.counts[min(a, b), max(a, b)] == 0:
                    self.free[a, b] = self.free[b, a] = self.scores[a, b]
                    loss += int(self.scores[a, b])
        self.values[cell] = EMPTY
        return loss

    def weigh(self, cell: int, gains: Array) -> None:
        """Write what each value would collect in an empty cell."""
        fill(gains, 0)
        for k in range(MOST_NEIGHBOURS):
            b = self.values[self.neighbours[cell, k]]
            is_new = b != EMPTY
            for earlier in range(k):
                is_new &= b != self.values[self.neighbours[cell, earlier]]
            if is_new:
                row = self.free[b]
                for a in range(gains.size):
                    gains[a] += row[a]
