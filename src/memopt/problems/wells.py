"""Generated landscapes of equal minima, each in a well as wide as the gap to its neighbour."""

import math
from itertools import product
from typing import Annotated, Literal, NamedTuple, get_args

import numpy as np

from memopt.core.arrays import Array, Rng, dot, squared_distance
from memopt.core.budget import Budget
from memopt.core.encodings import Real
from memopt.core.jit.decorators import component
from memopt.core.parameters import Natural, Range
from memopt.core.problem import Answers, Problem
from memopt.problems.basic import versine
from memopt.problems.suite import chosen

Shape = Literal["round", "ill_conditioned", "skewed", "rippled"]
Layout = Literal["spread", "crowded"]

BOUND, INNER = 5.0, 4.5  # Of the box, and of the minima.
EVALUATIONS_PER_VARIABLE = 20_000
CONDITIONS = {"round": 1.0, "ill_conditioned": 1e4, "skewed": 10.0, "rippled": 10.0}
SKEW = 4.0  # Along each axis, one side is so many times as steep.
RIPPLES, RIPPLE_HEIGHT = 4.0, 1.0  # Their number across a well, and A in Rastrigin's function.
MOST_CROWDS, CLOSEST = 3, 0.1  # A minimum keeps at least this share of its way from its crowd.
CANDIDATES = 5  # For each minimum. The one farthest from the others is taken.


def instances(
    dim: Annotated[int, Range(1, 100)] = 5,
    peaks: Annotated[int, Range(2, 1000)] = 20,
    shape: Shape | list[Shape] | None = None,
    layout: Layout | list[Layout] | None = None,
    cliffs: bool = False,
    instance_seed: Natural = 0,
) -> list[Problem]:
    problems = []
    shapes: list[Shape] = chosen(shape, get_args(Shape))
    layouts: list[Layout] = chosen(layout, get_args(Layout))
    for kind, place in product(shapes, layouts):
        rng = np.random.default_rng([instance_seed, dim, peaks, get_args(Shape).index(kind)])
        wells = Wells.of(_minima(dim, peaks, place, rng), kind, cliffs, rng)
        identity = {"name": "wells", "function": f"{place}_{kind}", "dim": dim, "peaks": peaks}
        identity |= {"cliffs": cliffs, "instance_seed": instance_seed}
        budget = Budget(evaluations=EVALUATIONS_PER_VARIABLE * dim)
        answers = Answers(0, peaks, float(wells.widths.min()) / 2)
        problems.append(
            Problem(identity, Real.box(-BOUND, BOUND, dim), wells, budget, answers=answers)
        )
    return problems


def _minima(dim: int, peaks: int, layout: Layout, rng: Rng) -> Array:
    """Crowded ones are spread ones, each drawn towards the nearest of a few centres."""
    minima = rng.uniform(-INNER, INNER, (1, dim))
    while len(minima) < peaks:
        drawn = rng.uniform(-INNER, INNER, (CANDIDATES, dim))
        minima = np.vstack([minima, drawn[_distances(drawn, minima).min(axis=1).argmax()]])
    if layout == "spread":
        return minima
    centres = rng.uniform(-INNER, INNER, (rng.integers(MOST_CROWDS) + 1, dim))
    own = centres[_distances(minima, centres).argmin(axis=1)]
    return own + (minima - own) * CLOSEST ** rng.random((peaks, 1))


def _distances(a: Array, b: Array) -> Array:
    return np.sqrt([((b - x) ** 2).sum(axis=1) for x in a])


@component
class Wells(NamedTuple):
    """A point has the value of the lowest well, or with `cliffs` that of the nearest, in widths."""

    minima: Array
    widths: Array
    transforms: Array  # z = transforms[k] @ (x − minima[k]), which is at least 1 long at a width.
    skew: float
    ripples: float
    cliffs: bool
    scratch: Array

    @staticmethod
    def of(minima: Array, shape: Shape, cliffs: bool, rng: Rng) -> "Wells":
        (peaks, dim), widths = minima.shape, np.sort(_distances(minima, minima))[:, 1]
        rotations = np.linalg.qr(rng.standard_normal((peaks, dim, dim)))[0]
        axes = CONDITIONS[shape] ** np.linspace(0, 0.5, dim)
        return Wells(
            minima=minima,
            widths=widths,
            transforms=axes[:, None] * rotations / widths[:, None, None],
            skew=SKEW if shape == "skewed" else 1.0,
            ripples=RIPPLES * math.sqrt(dim) if shape == "rippled" else 0.0,
            cliffs=cliffs,
            scratch=np.zeros(dim),
        )

    def evaluate(self, x: Array) -> float:
        nearest, least = 0, math.inf
        for k in range(self.widths.size):
            squared = self.floor(k, x)
            if squared < least:
                nearest, least = k, squared
        lowest = self.well(nearest, x)
        for k in range(0 if self.cliffs else self.widths.size):
            if k != nearest and self.floor(k, x) < lowest:
                lowest = min(lowest, self.well(k, x))
        return 100 * lowest

    def floor(self, k: int, x: Array) -> float:
        """The value of a round well, which no other shape is below."""
        return squared_distance(x, self.minima[k]) / self.widths[k] ** 2

    def well(self, k: int, x: Array) -> float:
        total = 0.0
        for i in range(x.size):
            self.scratch[i] = x[i] - self.minima[k, i]
        for i in range(x.size):
            z = dot(self.scratch, self.transforms[k, i])
            total += (self.skew * z) ** 2 if z > 0 else z * z
            if self.ripples:
                total += RIPPLE_HEIGHT * versine(self.ripples * z) / self.ripples**2
        return total
