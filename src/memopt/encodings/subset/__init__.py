"""Choices of some items out of many."""

import math
import sys
from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, hamming, pick
from memopt.core.jit.decorators import component, jit
from memopt.encodings.moves import NO_MOVE, Move, pick_near

EXCHANGE = 0  # Member i leaves, and j joins.
ADD = 1  # Item i = j joins,
DROP = 2  # or leaves.


@component
class Subsets(NamedTuple):
    """A bit for each of `length` items, of which `least` to `most` are 1, at Hamming distance.

    Its methods also serve a slice of a longer solution, of any type.
    """

    length: int
    least: int
    most: int

    def blank(self, count: int) -> Array:
        xs = np.zeros((count, self.length), np.int8)
        xs[:, : self.least] = 1
        return xs

    def sample(self, x: Array, rng: Rng) -> None:
        """Each size is as likely as another."""
        wanted = self.least + pick(self.most - self.least + 1, rng)
        for i in range(x.size):
            is_chosen = pick(x.size - i, rng) < wanted
            x[i] = is_chosen
            wanted -= is_chosen

    def redraw(self, x: Array, i: int, rng: Rng) -> None:
        if not self.has_room_to(DROP if x[i] else ADD, x):
            j = _pick_among(x, 1 - x[i], rng)
            if j < 0:
                return
            x[j] = x[i]
        x[i] = 1 - x[i]

    def distance(self, a: Array, b: Array) -> float:
        return float(hamming(a, b))

    def diameter(self) -> float:
        return float(min(self.length, 2 * self.most, 2 * (self.length - self.least)))

    def has_independent_genes(self) -> bool:
        return self.least == 0 and self.most == self.length

    def recombine(self, a: Array, b: Array, child: Array, rng: Rng) -> None:
        """The common members, and some that one parent has, for a size between the parents'."""
        left, smaller = hamming(a, b), min(_count(a, 1), _count(b, 1))
        gap = max(_count(a, 1), _count(b, 1)) - smaller
        wanted = (left - gap) // 2 + pick(gap + 1, rng)
        for i in range(child.size):
            child[i] = a[i]
            if a[i] != b[i]:
                is_chosen = pick(left, rng) < wanted
                child[i], wanted, left = is_chosen, wanted - is_chosen, left - 1

    def has_room_to(self, kind: int, x: Array) -> bool:
        size = _count(x, 1)
        return size < self.most if kind == ADD else size > self.least

    def move_kinds(self) -> int:
        return 1 if self.least == self.most else 3

    def move_table(self, kind: int) -> tuple[int, int]:
        return self.length, self.length if kind == EXCHANGE else 1

    def move_at(self, kind: int, x: Array, row: int, column: int) -> Move:
        if kind == EXCHANGE:
            return Move(kind, row, column, 0.0) if x[row] > x[column] else NO_MOVE
        is_possible = (x[row] == 1) == (kind == DROP) and self.has_room_to(kind, x)
        return Move(kind, row, row, 0.0) if is_possible else NO_MOVE

    def draw_move(self, kind: int, x: Array, reach: float, rng: Rng) -> Move:
        """The length of an exchange is how far apart its items are listed."""
        i = _pick_among(x, 0 if kind == ADD else 1, rng)
        if kind != EXCHANGE:
            return Move(kind, i, i, 0.0) if self.has_room_to(kind, x) else NO_MOVE
        if i < 0 or x.size < 2:
            return NO_MOVE
        j = pick_near(x.size, i, reach, rng)
        if x[j]:
            j = _pick_among(x, 0, rng)
        return Move(kind, i, j, 0.0) if j >= 0 else NO_MOVE

    def apply_move(self, x: Array, move: Move) -> None:
        x[move.i] = 0
        x[move.j] = move.kind != DROP

    def count(self) -> float:  # type: ignore[override]
        total = 0
        for size in range(self.least, self.most + 1):
            total += math.comb(self.length, size)
            if total > sys.float_info.max:
                return math.inf
        return float(total)

    def listed(self, start: int, stop: int) -> Array:
        """In lexicographic order of their bits."""
        numbers = np.arange(start, stop)
        xs, sizes = np.zeros((numbers.size, self.length), np.int8), np.zeros_like(numbers)
        for i in range(self.length):
            left = self.length - i - 1
            known, which = np.unique(sizes, return_inverse=True)
            rests = [Subsets(left, max(0, self.least - n), self.most - n) for n in known.tolist()]
            without = np.array([rest.count() for rest in rests], np.int64)[which]
            xs[:, i] = numbers >= without
            numbers, sizes = numbers - without * xs[:, i], sizes + xs[:, i]
        return xs

    def keys(self, xs: Array) -> Array:
        return np.packbits(xs.astype(bool), 1)


@jit
def _count(x: Array, bit: int) -> int:
    count = 0
    for i in range(x.size):
        count += x[i] == bit
    return count


@jit
def _pick_among(x: Array, bit: int, rng: Rng) -> int:
    """A random gene of this value, or -1."""
    for _ in range(x.size // 4):  # Most often it is quicker to guess than to count.
        i = pick(x.size, rng)
        if x[i] == bit:
            return i
    skipped = pick(_count(x, bit), rng)
    for i in range(x.size):
        skipped -= x[i] == bit
        if skipped < 0:
            return i
    return -1
