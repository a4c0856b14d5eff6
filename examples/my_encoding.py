"""Your own encoding with moves, and a problem on it that knows their costs and its optimum."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from memopt.core import NO_MOVE, Answers, Budget, Move, Problem, component


@component
class Allocations(NamedTuple):
    """So many `units`, shared among `sites`. A move takes one unit from site i to site j."""

    sites: int
    units: int

    def blank(self, count: int) -> np.ndarray:
        return np.zeros((count, self.sites), np.int64)

    def sample(self, x: np.ndarray, rng: Generator) -> None:
        x[:] = 0
        for _ in range(self.units):
            x[int(self.sites * rng.random())] += 1

    def redraw(self, x: np.ndarray, i: int, rng: Generator) -> None:
        j = int(self.sites * rng.random())
        x[i], x[j] = x[j], x[i]

    def distance(self, a: np.ndarray, b: np.ndarray) -> float:
        return np.abs(a - b).sum() / 2

    def diameter(self) -> float:
        return float(self.units)

    def has_independent_genes(self) -> bool:
        return False

    def recombine(self, a: np.ndarray, b: np.ndarray, child: np.ndarray, rng: Generator) -> None:
        """The parents' mean, whose half units are rounded down and up by turns."""
        carry = int(2 * rng.random())
        for i in range(self.sites):
            child[i], carry = divmod(a[i] + b[i] + carry, 2)

    def move_kinds(self) -> int:
        return 1

    def move_table(self, kind: int) -> tuple[int, int]:
        return self.sites, self.sites

    def move_at(self, kind: int, x: np.ndarray, row: int, column: int) -> Move:
        return Move(kind, row, column, 0.0) if row != column and x[row] > 0 else NO_MOVE

    def draw_move(self, kind: int, x: np.ndarray, reach: float, rng: Generator) -> Move:
        while self.sites > 1 and self.units > 0:
            i, j = int(self.sites * rng.random()), int(self.sites * rng.random())
            move = self.move_at(kind, x, i, j)
            if move.exists():
                return move
        return NO_MOVE

    def apply_move(self, x: np.ndarray, move: Move) -> None:
        x[move.i] -= 1
        x[move.j] += 1


@component
class Delay(NamedTuple):
    """A site's delay is its load, divided by one more than its units."""

    loads: np.ndarray

    def evaluate(self, x: np.ndarray) -> float:
        return np.sum(self.loads / (x + 1))

    def knows_cost(self, kind: int) -> bool:
        return True

    def move_cost(self, x: np.ndarray, move: Move) -> float:
        lost = self.loads[move.i] / (x[move.i] * (x[move.i] + 1))
        return lost - self.loads[move.j] / ((x[move.j] + 1) * (x[move.j] + 2))


def delay(sites: int, units: int) -> Problem:
    loads = np.arange(1.0, sites + 1) ** 2
    # Each further unit gains less at a site, so the greatest gains make up the optimum.
    gains = sorted(load / (k * (k + 1)) for load in loads for k in range(1, units + 1))
    return Problem(
        identity={"name": "delay", "dim": sites, "units": units},
        encoding=Allocations(sites, units),
        objective=Delay(loads),
        budget=Budget(evaluations=20_000),
        answers=Answers(optimum=loads.sum() - sum(gains[::-1][:units])),
    )
