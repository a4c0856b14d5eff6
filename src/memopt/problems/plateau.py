"""One Min Plateau ("Spacing Memetic Algorithms", section 4.1.1)."""

from typing import Annotated, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.jit.decorators import component
from memopt.core.parameters import Range
from memopt.core.problem import Answers, Problem, Verdict
from memopt.encodings.bits import Bits

LENGTH, TOP = 100, 25  # n and p2


def instances(diameter: Annotated[int, Range(1, TOP)] = 7) -> list[Problem]:
    identity = {"name": "plateau", "dim": LENGTH, "diameter": diameter}
    objective = Plateau(TOP - diameter + 1, np.zeros(1, np.int64))
    budget = Budget(crossovers=10_000, target=0)
    return [Problem(identity, Bits(LENGTH), objective, budget, answers=Answers(0), verify=_verify)]


def _verify(x: Array) -> Verdict:
    return Verdict({"success_rate": float(not x.any())})


@component
class Plateau(NamedTuple):
    bottom: int  # p1
    ones: Array  # One number, of the tracked solution.

    def height(self, ones: int) -> float:
        return float(min(ones, self.bottom) + max(0, ones - TOP))

    def evaluate(self, x: Array) -> float:
        return self.height(x.sum())

    def track(self, x: Array) -> None:
        self.ones[0] = x.sum()

    def value_if_flipped(self, x: Array, i: int) -> float:
        return self.height(self.ones[0] + 1 - 2 * x[i])

    def flip(self, x: Array, i: int) -> None:
        self.ones[0] += 1 - 2 * x[i]
        x[i] = 1 - x[i]
