"""Your own components and problem. `conf/` beside this file names them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from memopt.core import Budget, Problem, Real, component


@component
class Between(NamedTuple):
    """A compiled crossover: a random point on the line through the parents."""

    reach: float

    def cross(
        self,
        encoding: Real,
        a: np.ndarray,
        b: np.ndarray,
        child: np.ndarray,
        rng: np.random.Generator,
    ) -> None:
        along = -self.reach + (1 + 2 * self.reach) * rng.random()
        for i in range(child.size):
            child[i] = encoding.clip(i, a[i] + along * (b[i] - a[i]))


@dataclass
class Nudge:
    """A mutation in plain Python. The loops that call it then run uncompiled."""

    probability: float
    step: float

    def mutate(self, encoding: Real, x: np.ndarray, rng: np.random.Generator) -> None:
        x += rng.normal(0, self.step * (encoding.upper - encoding.lower))
        x.clip(encoding.lower, encoding.upper, out=x)


@component
class Tang(NamedTuple):
    """A compiled objective. Any other object with `evaluate` runs uncompiled."""

    tilt: float

    def evaluate(self, x: np.ndarray) -> float:
        return np.sum(x**4 - 16 * x**2 + self.tilt * x) / 2


def tang(dim: int, tilt: float) -> Problem:
    identity = {"name": "tang", "dim": dim, "tilt": tilt}
    return Problem(identity, Real.box(-5, 5, dim), Tang(tilt), Budget(evaluations=5000))


def himmelblau(x: np.ndarray) -> float:
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2
