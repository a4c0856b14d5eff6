"""The CEC'2013 niching suite (Li, Engelbrecht and Epitropakis). Every function is maximised."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.encodings import Real
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Range
from memopt.core.problem import Answers, Objective, Problem
from memopt.problems.basic import (
    GRIEWANK,
    GRIEWANK_OF_ROSENBROCK,
    RASTRIGIN,
    SPHERE,
    WEIERSTRASS,
    versine,
)
from memopt.problems.composition import Composition
from memopt.problems.suite import chosen, constants

TRAP, EQUAL_MAXIMA, UNEVEN_MAXIMA, HIMMELBLAU, CAMEL, SHUBERT, VINCENT, RASTRIGIN_GRID = range(8)
_TRAP_CORNERS = np.array([0, 2.5, 5, 7.5, 12.5, 17.5, 22.5, 27.5, 30])
_TRAP_HEIGHTS = np.array([200.0, 0, 160, 0, 140, 0, 160, 0, 200])


class Recipe(NamedTuple):
    kinds: tuple[int, ...]  # Each is used twice.
    spreads: tuple[float, ...]
    stretches: tuple[float, ...]
    rotations: str | None = None


CF1 = Recipe((GRIEWANK, WEIERSTRASS, SPHERE), (1,) * 6, (1, 1, 8, 8, 1 / 5, 1 / 5))
CF2 = Recipe(
    (RASTRIGIN, WEIERSTRASS, GRIEWANK, SPHERE),
    (1,) * 8,
    (1, 1, 10, 10, 1 / 10, 1 / 10, 1 / 7, 1 / 7),
)
CF3 = Recipe(
    (GRIEWANK_OF_ROSENBROCK, WEIERSTRASS, GRIEWANK),
    (1, 1, 2, 2, 2, 2),
    (1 / 4, 1 / 10, 2, 1, 2, 5),
    "cf3",
)
CF4 = Recipe(
    (RASTRIGIN, GRIEWANK_OF_ROSENBROCK, WEIERSTRASS, GRIEWANK),
    (1, 1, 1, 1, 1, 2, 2, 2),
    (4, 1, 4, 1, 1 / 10, 1 / 5, 1 / 10, 1 / 40),
    "cf4",
)

# Form, dimension, lower and upper bounds, optimum, its number and radius, evaluations.
SUITE: dict[int, tuple[int | Recipe, int, ArrayLike, ArrayLike, Answers, int]] = {
    1: (TRAP, 1, 0, 30, Answers(200, 2, 0.01), 50_000),
    2: (EQUAL_MAXIMA, 1, 0, 1, Answers(1, 5, 0.01), 50_000),
    3: (UNEVEN_MAXIMA, 1, 0, 1, Answers(1, 1, 0.01), 50_000),
    4: (HIMMELBLAU, 2, -6, 6, Answers(200, 4, 0.01), 50_000),
    5: (CAMEL, 2, (-1.9, -1.1), (1.9, 1.1), Answers(1.031628453489877, 2, 0.5), 50_000),
    6: (SHUBERT, 2, -10, 10, Answers(186.7309088310239, 18, 0.5), 200_000),
    7: (VINCENT, 2, 0.25, 10, Answers(1, 36, 0.2), 200_000),
    8: (SHUBERT, 3, -10, 10, Answers(2709.093505572820, 81, 0.5), 400_000),
    9: (VINCENT, 3, 0.25, 10, Answers(1, 216, 0.2), 400_000),
    10: (RASTRIGIN_GRID, 2, 0, 1, Answers(-2, 12, 0.01), 200_000),
    11: (CF1, 2, -5, 5, Answers(0, 6, 0.01), 200_000),
    12: (CF2, 2, -5, 5, Answers(0, 8, 0.01), 200_000),
    13: (CF3, 2, -5, 5, Answers(0, 6, 0.01), 200_000),
    14: (CF3, 3, -5, 5, Answers(0, 6, 0.01), 400_000),
    15: (CF4, 3, -5, 5, Answers(0, 8, 0.01), 400_000),
    16: (CF3, 5, -5, 5, Answers(0, 6, 0.01), 400_000),
    17: (CF4, 5, -5, 5, Answers(0, 8, 0.01), 400_000),
    18: (CF3, 10, -5, 5, Answers(0, 6, 0.01), 400_000),
    19: (CF4, 10, -5, 5, Answers(0, 8, 0.01), 400_000),
    20: (CF4, 20, -5, 5, Answers(0, 8, 0.01), 400_000),
}

Number = Annotated[int, Range(1, len(SUITE))]


def instances(function: Number | list[Number] | None = None) -> list[Problem]:
    return [_problem(number) for number in chosen(function, SUITE)]


def _problem(number: int) -> Problem:
    form, dim, lower, upper, answers, evaluations = SUITE[number]
    return Problem(
        identity={"name": "cec2013", "function": number, "dim": dim},
        encoding=Real.box(lower, upper, dim),
        objective=_composed(form, dim) if isinstance(form, Recipe) else Formula(form),
        budget=Budget(evaluations=evaluations),
        maximise=True,
        answers=replace(answers, places=_places(form, dim)) if dim <= 2 else answers,
    )


def _places(form: int | Recipe, dim: int) -> list[Sequence[float]]:
    """Of the global optima, to four decimals or more."""
    if isinstance(form, Recipe):
        return constants("cec2013", "optima")[: 2 * len(form.kinds), :dim].tolist()
    # Shubert's factor is highest and lowest at these, and has a period of 2π.
    highs, lows = ([x + 2 * math.pi * k for k in (-1, 0, 1)] for x in (-0.80032, -1.42513))
    crests = [math.exp((math.pi / 2 + 2 * math.pi * k) / 10) for k in range(-2, 4)]
    places: dict[int, list[Sequence[float]]] = {
        TRAP: [[0], [30]],
        EQUAL_MAXIMA: [[0.1], [0.3], [0.5], [0.7], [0.9]],
        UNEVEN_MAXIMA: [[0.0797]],
        HIMMELBLAU: [[3, 2], [-2.80512, 3.13131], [-3.77931, -3.28319], [3.58443, -1.84813]],
        CAMEL: [[0.08984, -0.71266], [-0.08984, 0.71266]],
        SHUBERT: [*product(highs, lows), *product(lows, highs)],
        VINCENT: [*product(crests, crests)],
        RASTRIGIN_GRID: [*product([1 / 6, 3 / 6, 5 / 6], [1 / 8, 3 / 8, 5 / 8, 7 / 8])],
    }
    return places[form]


def _composed(recipe: Recipe, dim: int) -> Objective:
    kinds = np.repeat(recipe.kinds, 2).tolist()
    optima = constants("cec2013", "optima")[: len(kinds), :dim]
    rotations = constants("cec2013", f"{recipe.rotations}_{dim}") if recipe.rotations else None
    return Composed(Composition.of(kinds, optima, rotations, recipe.spreads, recipe.stretches))


@component
class Composed(NamedTuple):
    composition: Composition

    def evaluate(self, x: Array) -> float:
        return -self.composition.blend(x)


@component
class Formula(NamedTuple):
    form: int

    def evaluate(self, x: Array) -> float:
        if self.form == TRAP:
            return _five_uneven_peaks(x[0])
        if self.form == EQUAL_MAXIMA:
            return math.sin(5 * math.pi * x[0]) ** 6
        if self.form == UNEVEN_MAXIMA:
            envelope = math.exp(-2 * math.log(2) * ((x[0] - 0.08) / 0.854) ** 2)
            return envelope * math.sin(5 * math.pi * (x[0] ** 0.75 - 0.05)) ** 6
        if self.form == HIMMELBLAU:
            return 200 - (x[0] ** 2 + x[1] - 11) ** 2 - (x[0] + x[1] ** 2 - 7) ** 2
        if self.form == CAMEL:
            u, v = x[0] ** 2, x[1] ** 2
            return -((4 - 2.1 * u + u * u / 3) * u + x[0] * x[1] + (4 * v - 4) * v)
        if self.form == SHUBERT:
            return _shubert(x)
        if self.form == VINCENT:
            return _vincent(x)
        return 9 * (versine(3 * x[0]) + versine(4 * x[1])) - 38


@jit
def _five_uneven_peaks(x: float) -> float:
    i = 0
    while i < _TRAP_CORNERS.size - 2 and x > _TRAP_CORNERS[i + 1]:
        i += 1
    along = (x - _TRAP_CORNERS[i]) / (_TRAP_CORNERS[i + 1] - _TRAP_CORNERS[i])
    return _TRAP_HEIGHTS[i] + along * (_TRAP_HEIGHTS[i + 1] - _TRAP_HEIGHTS[i])


@jit
def _shubert(x: Array) -> float:
    product = -1.0
    for i in range(x.size):
        total = 0.0
        for j in range(1, 6):
            total += j * (1 - versine(((j + 1) * x[i] + j) / (2 * math.pi)))
        product *= total
    return product


@jit
def _vincent(x: Array) -> float:
    total = 0.0
    for i in range(x.size):
        total += math.sin(10 * math.log(x[i]))
    return total / x.size
