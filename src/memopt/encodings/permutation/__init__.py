"""Orders of items, in a line or round a cycle."""

import math
from typing import Literal, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, fill, hamming, pick, pick_other, signed
from memopt.core.errors import InputError
from memopt.core.jit.decorators import component, jit
from memopt.encodings.moves import NO_MOVE, Move, Terms, pick_near
from memopt.encodings.permutation.recombination import (
    keep_edges,
    keep_positions,
    keep_precedence,
    locate,
)
from memopt.encodings.permutation.terms import describe_reversal, describe_rotation, describe_swap

SWAP = 0  # The items at i < j change places.
INSERTION = 1  # The item at i goes to j, and those between close up.
REVERSAL = 2  # The items from i to j > i are reversed.
BLOCK = 3  # Of those from i to j > i, the first `amount` go behind the rest.
BLOCK_LENGTHS = 2  # The shorter part has 2 or 3 items, as in Or's moves.

Distance = Literal["positions", "edges", "precedence"]
POSITIONS, EDGES, PRECEDENCE = range(3)
_METRICS = {"positions": POSITIONS, "edges": EDGES, "precedence": PRECEDENCE}
_SCRATCH_ROWS = 3


@component
class Permutations(NamedTuple):
    """The numbers from 0 to `size` - 1, in any order. Make one with `Permutations.of`.

    Its methods also serve a slice of a longer solution, of any type.
    """

    size: int
    cyclic: bool  # Whether all rotations of an order are one solution.
    metric: int
    scratch: Array  # Rows of `size` numbers, for distances and crossovers.

    @staticmethod
    def of(size: int, cyclic: bool = False, distance: Distance | None = None) -> "Permutations":
        """`distance` counts the `positions` that differ, the `edges` (pairs of neighbours) that
        only one order has, or the pairs whose `precedence` differs.

        The default is `edges` for a cycle, and otherwise `positions`.
        """
        distance = distance or ("edges" if cyclic else "positions")
        if distance not in _METRICS:
            raise InputError(f"distance={distance} is not one of {', '.join(_METRICS)}.")
        if size < 1:
            raise InputError(f"A permutation needs at least one item, not {size}.")
        scratch = np.zeros((_SCRATCH_ROWS, size), np.int64)
        return Permutations(int(size), bool(cyclic), _METRICS[distance], scratch)

    def blank(self, count: int) -> Array:
        return np.tile(np.arange(self.size), (count, 1))

    def sample(self, x: Array, rng: Rng) -> None:
        for i in range(x.size):
            j = pick(i + 1, rng)
            x[i] = x[j]
            x[j] = i

    def redraw(self, x: Array, i: int, rng: Rng) -> None:
        if x.size > 1:
            j = pick_other(x.size, i, rng)
            x[i], x[j] = x[j], x[i]

    def distance(self, a: Array, b: Array) -> float:
        if self.metric == POSITIONS:
            return float(hamming(a, b))
        places = self.scratch[0]
        locate(b, places)
        if self.metric == PRECEDENCE:
            return float(_inversions(a, places, self.scratch[1]))
        missing = 0
        for i in range(0 if self.cyclic else 1, a.size):
            missing += not self.are_adjacent(places[signed(a[i - 1])], places[signed(a[i])])
        return float(missing)

    def are_adjacent(self, i: int, j: int) -> bool:
        return abs(i - j) == 1 or (self.cyclic and abs(i - j) == self.size - 1)

    def diameter(self) -> float:
        if self.metric == PRECEDENCE:
            return self.size * (self.size - 1) / 2
        return float(self.size - 1 if self.metric == EDGES and not self.cyclic else self.size)

    def has_independent_genes(self) -> bool:
        return False

    def recombine(self, a: Array, b: Array, child: Array, rng: Rng) -> None:
        if self.metric == POSITIONS:
            keep_positions(a, b, child, self.scratch[0], rng)
        elif self.metric == PRECEDENCE:
            keep_precedence(a, b, child, self.scratch[0], rng)
        else:
            keep_edges(a, b, child, self.cyclic, self.scratch, rng)

    def move_kinds(self) -> int:
        return 4

    def move_table(self, kind: int) -> tuple[int, int]:
        return self.size, self.size * (BLOCK_LENGTHS if kind == BLOCK else 1)

    def move_at(self, kind: int, x: Array, row: int, column: int) -> Move:
        if kind == BLOCK:
            return _block_move(row, column % self.size, 2 + column // self.size, self.size)
        # To insert an item before its neighbour is to insert that one behind it.
        if column > row or (kind == INSERTION and column < row - 1):
            return Move(kind, row, column, 0.0)
        return NO_MOVE

    def draw_move(self, kind: int, x: Array, reach: float, rng: Rng) -> Move:
        length = 2 + pick(BLOCK_LENGTHS, rng) if kind == BLOCK else 1
        starts = self.size - length + 1
        if starts < 2:
            return NO_MOVE
        i = pick(starts, rng)
        j = pick_near(starts, i, reach, rng)
        if kind == BLOCK:
            return _block_move(i, j, length, self.size)
        return Move(kind, i, j, 0.0) if kind == INSERTION else Move(kind, min(i, j), max(i, j), 0.0)

    def apply_move(self, x: Array, move: Move) -> None:
        i, j = move.i, move.j
        if move.kind == SWAP:
            x[i], x[j] = x[j], x[i]
        elif move.kind == INSERTION:
            item, step = x[i], 1 if j > i else -1
            for k in range(i, j, step):
                x[k] = x[k + step]
            x[j] = item
        else:
            if move.kind == BLOCK:
                _reverse(x, i, i + int(move.amount) - 1)
                _reverse(x, i + int(move.amount), j)
            _reverse(x, i, j)

    def views(self) -> tuple[int, int]:
        return 3, 2

    def describe_move(self, view: int, x: Array, move: Move, terms: Terms) -> None:
        i, j = min(move.i, move.j), max(move.i, move.j)
        if move.kind == SWAP:
            describe_swap(terms, view, x, self.cyclic, i, j)
        elif move.kind == REVERSAL:
            describe_reversal(terms, view, x, self.cyclic, i, j)
        else:
            ahead = int(move.amount) if move.kind == BLOCK else 1 if i == move.i else j - i
            describe_rotation(terms, view, x, self.cyclic, i, i + ahead - 1, j)

    def count(self) -> float:  # type: ignore[override]
        free = self.size - self.cyclic
        return float(math.factorial(free)) if free <= 170 else math.inf

    def listed(self, start: int, stop: int) -> Array:
        """In lexicographic order, in which the cycles from item 0 come first."""
        numbers = np.arange(start, stop)
        xs = np.zeros((numbers.size, self.size), np.int64)
        for i in reversed(range(self.size)):
            numbers, xs[:, i] = np.divmod(numbers, self.size - i)
            xs[:, i + 1 :] += xs[:, i + 1 :] >= xs[:, i, None]
        return xs

    def keys(self, xs: Array) -> Array:
        rows = xs.astype(np.uint8 if self.size <= 256 else np.min_scalar_type(self.size - 1))
        if self.cyclic:
            for k, first in enumerate(rows.argmin(1).tolist()):
                rows[k] = np.concatenate((rows[k, first:], rows[k, :first]))
        return rows


@jit
def _inversions(x: Array, places: Array, tree: Array) -> int:
    """Fenwick's tree counts the earlier items of `x` that have an earlier place too."""
    fill(tree, 0)
    total = 0
    for i in range(x.size):
        total += i
        node = place = places[signed(x[i])]
        while node >= 0:
            total -= tree[node]
            node = (node & (node + 1)) - 1
        while place < x.size:
            tree[place] += 1
            place |= place + 1
    return total


@jit
def _block_move(start: int, target: int, length: int, size: int) -> Move:
    """So many items from `start` on go to begin at `target`."""
    if start == target or max(start, target) + length > size:
        return NO_MOVE
    ahead = length if start < target else start - target
    return Move(BLOCK, min(start, target), max(start, target) + length - 1, float(ahead))


@jit
def _reverse(x: Array, i: int, j: int) -> None:
    for k in range((j - i + 1) // 2):
        x[i + k], x[j - k] = x[j - k], x[i + k]
