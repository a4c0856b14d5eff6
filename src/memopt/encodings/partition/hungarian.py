"""The assignment problem, by shortest augmenting paths (the Hungarian method), in O(k³)."""

import numpy as np

from memopt.core.arrays import Array, fill
from memopt.core.jit.decorators import jit

_FREE, _FAR = -1, 2**60


def assignment_scratch(k: int) -> Array:
    return np.zeros((6, k + 1), np.int64)


@jit
def largest_assignment(gains: Array, scratch: Array) -> int:
    """The largest sum of entries of a square matrix of which no two share a row or a column."""
    k = len(gains)
    row_price, column_price, row_of = scratch[0], scratch[1], scratch[2]
    slack, came_from, is_reached = scratch[3], scratch[4], scratch[5]
    fill(row_price, 0)
    fill(column_price, 0)
    fill(row_of, _FREE)
    for new_row in range(k):
        column = k  # A spare one, from which the path starts.
        row_of[column] = new_row
        fill(slack, _FAR)
        fill(is_reached, 0)
        while row_of[column] != _FREE:
            is_reached[column], row = 1, row_of[column]
            least, nearest = _FAR, 0
            for j in range(k):
                if not is_reached[j]:
                    cost = row_price[row] + column_price[j] - gains[row, j]
                    if cost < slack[j]:
                        slack[j], came_from[j] = cost, column
                    # Overlaps tie often, and a free column ends the path at once.
                    if slack[j] < least or (slack[j] == least and row_of[j] == _FREE):
                        least, nearest = slack[j], j
            for j in range(k + 1):
                if is_reached[j]:
                    row_price[row_of[j]] -= least
                    column_price[j] += least
                else:
                    slack[j] -= least
            column = nearest
        while column != k:
            row_of[column] = row_of[came_from[column]]
            column = came_from[column]
    total = 0
    for j in range(k):
        total += gains[row_of[j], j]
    return total
