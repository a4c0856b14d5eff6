"""Partitions into k classes, such as a graph's colourings."""

from typing import NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, fill, pick, pick_other
from memopt.core.jit.decorators import component
from memopt.encodings.partition.hungarian import assignment_scratch, largest_assignment


@component
class Partition(NamedTuple):
    """A class from 0 to k − 1 for each element. Renaming the classes changes nothing."""

    length: int
    k: int
    overlaps: Array  # Scratch, k × k.
    scratch: Array

    @staticmethod
    def of(length: int, k: int) -> "Partition":
        return Partition(length, k, np.zeros((k, k), np.int32), assignment_scratch(k))

    def blank(self, count: int) -> Array:
        return np.zeros((count, self.length), np.int32)

    def sample(self, x: Array, rng: Rng) -> None:
        for i in range(x.size):
            x[i] = pick(self.k, rng)

    def redraw(self, x: Array, i: int, rng: Rng) -> None:
        if self.k > 1:
            x[i] = pick_other(self.k, x[i], rng)

    def distance(self, a: Array, b: Array) -> float:
        """The fewest elements that must change class to turn one partition into the other."""
        for row in range(self.k):
            fill(self.overlaps[row], 0)
        for i in range(a.size):
            self.overlaps[a[i], b[i]] += 1
        return float(a.size - largest_assignment(self.overlaps, self.scratch))

    def diameter(self) -> float:
        """The paper's |V|. It bounds the distance, and does not change with k."""
        return float(self.length)

    def has_independent_genes(self) -> bool:
        return True
