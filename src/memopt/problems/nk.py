"""The NK model with adjacent genes and one table ("Spacing Memetic Algorithms", section 4.1.2)."""

from typing import Annotated, NamedTuple

import numpy as np

from memopt.core.arrays import Array, fill
from memopt.core.budget import Budget
from memopt.core.errors import InputError
from memopt.core.jit.decorators import component
from memopt.core.parameters import Natural, Range
from memopt.core.problem import Problem
from memopt.encodings.bits import Bits
from memopt.problems.suite import Dimension


def instances(
    dim: Dimension = 100, k: Annotated[int, Range(1, 24)] = 6, instance_seed: Natural = 0
) -> list[Problem]:
    if k > dim:
        raise InputError(f"problem.k={k} is not allowed: give at most problem.dim, which is {dim}.")
    table = (np.random.default_rng([instance_seed, k]).random(2**k) * 11).astype(np.int64)
    objective = Nk(
        k, table, np.zeros(dim, np.int64), np.zeros(dim, np.int64), np.zeros(1, np.int64)
    )
    identity = {"name": "nk", "dim": dim, "k": k, "instance_seed": instance_seed}
    return [Problem(identity, Bits(dim), objective, Budget(crossovers=10_000), maximise=True)]


@component
class Nk(NamedTuple):
    """Window w holds genes w to w + k − 1, round the end, and gene w + j is its bit j."""

    k: int
    table: Array
    windows: Array  # These three are of the tracked solution.
    gains: Array
    total: Array

    def window(self, x: Array, w: int) -> int:
        bits = 0
        for j in range(self.k):
            bits |= int(x[w + j - x.size]) << j  # A negative index wraps round.
        return bits

    def evaluate(self, x: Array) -> float:
        total = 0
        for w in range(x.size):
            total += self.table[self.window(x, w)]
        return float(total)

    def track(self, x: Array) -> None:
        fill(self.gains, 0)
        self.total[0] = 0
        for w in range(x.size):
            self.windows[w] = self.window(x, w)
            self.tally(w, 1)

    def tally(self, w: int, sign: int) -> None:
        """Add a window's part to the total and to its genes' gains, or take it away."""
        bits = self.windows[w]
        self.total[0] += sign * self.table[bits]
        for j in range(self.k):
            gene = (w + j) % self.gains.size
            self.gains[gene] += sign * (self.table[bits ^ 1 << j] - self.table[bits])

    def value_if_flipped(self, x: Array, i: int) -> float:
        return float(self.total[0] + self.gains[i])

    def flip(self, x: Array, i: int) -> None:
        x[i] = 1 - x[i]
        for j in range(self.k):
            self.tally(i - j, -1)
            self.windows[i - j] ^= 1 << j
            self.tally(i - j, 1)
