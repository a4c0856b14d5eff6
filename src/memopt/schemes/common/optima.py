"""The points at which a run's local searches have ended."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.jit.decorators import off_the_clock
from memopt.core.population import Solution
from memopt.core.run import Run

FIRST_ROOM = 16
zero_column = partial(np.zeros, FIRST_ROOM)


@dataclass
class Optima:
    """A table with a row for each optimum. Each array is a column, with room to spare."""

    xs: Array
    fs: Array = field(default_factory=zero_column)
    evaluations: Array = field(default_factory=zero_column)  # Spent by the time it was found.
    seconds: Array = field(default_factory=zero_column)
    count: int = 0

    def add(self, solution: Solution) -> None:
        self.put(self.new_row(), solution)

    def new_row(self) -> int:
        if self.count == self.fs.size:
            self._take_rows(np.tile(np.arange(self.count), 2))
        for column in self._columns().values():
            column[self.count] = 0
        self.count += 1
        return self.count - 1

    def put(self, row: int, solution: Solution) -> None:
        self.xs[row], self.fs[row] = solution.x, solution.f
        self.evaluations[row], self.seconds[row] = solution.evaluations, solution.seconds

    def remove(self, row: int) -> None:
        self.count -= 1
        for column in self._columns().values():
            column[row] = column[self.count]

    def solutions(self) -> list[Solution]:
        numbers = self.fs.tolist(), self.evaluations.astype(int).tolist(), self.seconds.tolist()
        return list(map(Solution, self.xs[: self.count].copy(), *numbers))

    def _take_rows(self, rows: Array) -> None:
        vars(self).update({name: column[rows] for name, column in self._columns().items()})

    def _columns(self) -> dict[str, Array]:
        return {name: part for name, part in vars(self).items() if isinstance(part, np.ndarray)}


def no_optima(run: Run) -> Optima:
    return Optima(run.encoding.blank(FIRST_ROOM))


def neighbour_tree(xs: Array) -> Any:
    with off_the_clock():
        from scipy.spatial import KDTree  # Only here, as it slows every other scheme's start.

    return KDTree(xs)
