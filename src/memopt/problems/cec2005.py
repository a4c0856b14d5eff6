"""The CEC'2005 suite (Suganthan and others). Values include the bias."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from memopt.core.arrays import Array, Rng, dot
from memopt.core.budget import Budget
from memopt.core.encodings import Real
from memopt.core.jit.decorators import component, jit
from memopt.core.parameters import Range
from memopt.core.problem import Answers, Problem
from memopt.problems import basic
from memopt.problems.composition import Composition
from memopt.problems.shifted import Shifted
from memopt.problems.suite import chosen, constants

ACCURACY = 1e-8  # A run ends at this error.
BIASES = [-450, -450, -450, -450, -310, 390, -180, -140, -330, -330, 90, -460, -130, -300]
BIASES += [120, 120, 120, 10, 10, 10, 360, 360, 360, 260, 260]
BOUNDS = dict.fromkeys((1, 2, 3, 4, 5, 6, 14), (-100.0, 100.0))  # The rest have ±5.
BOUNDS |= {7: (0, 600), 8: (-32, 32), 11: (-0.5, 0.5), 12: (-math.pi, math.pi), 13: (-3, 1)}
BOUNDS |= {25: (2, 5)}
UNBOUNDED = (7, 25)  # Their bounds are those of the start only.
NOISE = {4: 0.4, 17: 0.2}
PART_NOISE = {24: 0.1, 25: 0.1}

# The basic function, and the functions whose optimum and rotation it takes.
SINGLES = {
    1: (basic.SPHERE, 1, None),
    2: (basic.SCHWEFEL_1_2, 2, None),
    3: (basic.ELLIPTIC, 3, 3),
    4: (basic.SCHWEFEL_1_2, 2, None),
    5: (basic.SCHWEFEL_2_21, 5, None),
    6: (basic.ROSENBROCK, 6, None),
    7: (basic.GRIEWANK, 7, 7),
    8: (basic.ACKLEY, 8, 8),
    9: (basic.RASTRIGIN, 9, None),
    10: (basic.RASTRIGIN, 9, 10),
    11: (basic.WEIERSTRASS, 11, 11),
    13: (basic.GRIEWANK_OF_ROSENBROCK, 13, None),
    14: (basic.SCHAFFER_F6, 14, 14),
}


class Recipe(NamedTuple):
    kinds: list[int]
    spreads: list[float]
    stretches: list[float]
    optimum: int
    rotation: int | None


def _twice(*values: Any) -> list[Any]:
    return [value for value in values for _ in range(2)]


F8F2 = basic.UNCENTRED_GRIEWANK_OF_ROSENBROCK
F15 = Recipe(
    _twice(basic.RASTRIGIN, basic.WEIERSTRASS, basic.GRIEWANK, basic.ACKLEY, basic.SPHERE),
    [1] * 10,
    _twice(1, 10, 5 / 60, 5 / 32, 5 / 100),
    15,
    None,
)
F18 = Recipe(
    _twice(basic.ACKLEY, basic.RASTRIGIN, basic.SPHERE, basic.WEIERSTRASS, basic.GRIEWANK),
    [1, 2, 1.5, 1.5, 1, 1, 1.5, 1.5, 2, 2],
    [10 / 32, 5 / 32, 2, 1, 10 / 100, 5 / 100, 20, 10, 10 / 60, 5 / 60],
    18,
    18,
)
F19 = F18._replace(spreads=[0.1, *F18.spreads[1:]], stretches=[0.5 / 32, *F18.stretches[1:]])
F21 = Recipe(
    _twice(basic.SCHAFFER_F6, basic.RASTRIGIN, F8F2, basic.WEIERSTRASS, basic.GRIEWANK),
    [1, 1, 1, 1, 1, 2, 2, 2, 2, 2],
    [25 / 100, 5 / 100, 5, 1, 5, 1, 50, 10, 25 / 200, 5 / 200],
    21,
    21,
)
F24 = Recipe(
    [
        *(
            basic.WEIERSTRASS,
            basic.SCHAFFER_F6,
            F8F2,
            basic.ACKLEY,
            basic.RASTRIGIN,
            basic.GRIEWANK,
        ),
        *(basic.ROUNDED_SCHAFFER_F6, basic.ROUNDED_RASTRIGIN, basic.ELLIPTIC, basic.SPHERE),
    ],
    [2] * 10,
    [10, 5 / 20, 1, 5 / 32, 1, 5 / 100, 5 / 50, 1, 5 / 100, 5 / 100],
    24,
    24,
)
F16, F22 = F15._replace(rotation=16), F21._replace(rotation=22)
HYBRIDS = dict(enumerate([F15, F16, F16, F18, F19, F18, F21, F22, F21, F24, F24], 15))

Number = Annotated[int, Range(1, 25)]


def instances(
    function: Number | list[Number] | None = None, dim: Literal[10, 30, 50] = 10, noise: bool = True
) -> list[Problem]:
    return [_problem(number, dim, noise) for number in chosen(function, range(1, 26))]


def _problem(number: int, dim: int, noise: bool) -> Problem:
    bias, rng = float(BIASES[number - 1]), np.random.default_rng(0)
    if number in HYBRIDS:
        error: Any = _hybrid(number, dim, noise * PART_NOISE.get(number, 0.0), rng)
    else:
        error = _fletcher_powell(dim) if number == 12 else _single(number, dim)
    is_silenced = not noise and number in NOISE | PART_NOISE
    return Problem(
        identity={"name": "cec2005", "function": number, "dim": dim}
        | ({"noise": False} if is_silenced else {}),
        encoding=Real.box(*BOUNDS.get(number, (-5, 5)), dim, bounded=number not in UNBOUNDED),
        objective=Biased(error, bias, noise * NOISE.get(number, 0.0), rng),
        budget=Budget(evaluations=10_000 * dim, target=bias + ACCURACY),
        answers=Answers(bias),
    )


def _single(number: int, dim: int) -> Shifted:
    kind, source, rotation = SINGLES[number]
    optimum = constants("cec2005", f"optimum_{source}")[:dim].copy()
    transform = constants("cec2005", f"rotation_{rotation}_{dim}").T if rotation else None
    if number == 5:
        optimum[: math.ceil(dim / 4)], optimum[3 * dim // 4 - 1 :] = -100, 100
        transform = constants("cec2005", "matrix_5")[:dim, :dim]
    if number == 8:
        optimum[::2] = -32
    return Shifted.of(kind, optimum, transform)


def _fletcher_powell(dim: int) -> "FletcherPowell":
    matrix = np.hstack(list(constants("cec2005", "matrices_12")[:, :dim, :dim]))
    optimum = constants("cec2005", "optimum_12")[:dim]
    waves = np.concatenate([np.sin(optimum), np.cos(optimum)])
    return FletcherPowell(matrix, waves, np.zeros(2 * dim))


def _hybrid(number: int, dim: int, noise: float, rng: Rng) -> "Hybrid":
    recipe = HYBRIDS[number]
    optima = constants("cec2005", f"optimum_{recipe.optimum}")[:, :dim].copy()
    if number == 20:
        optima[0, 1::2] = 5
    name = f"rotation_{recipe.rotation}_{dim}"
    rotations = constants("cec2005", name) if recipe.rotation else None
    composition = Composition.of(recipe.kinds, optima, rotations, recipe.spreads, recipe.stretches)
    return Hybrid(composition, number == 23, np.zeros(dim), noise, rng)


@component
class Biased(NamedTuple):
    error: Any
    bias: float
    noise: float
    rng: Rng

    def for_run(self, rng: Rng) -> "Biased":
        error = self.error._replace(rng=rng) if isinstance(self.error, Hybrid) else self.error
        return self._replace(error=error, rng=rng)

    def evaluate(self, x: Array) -> float:
        return _with_noise(self.error.evaluate(x), self.noise, self.rng) + self.bias


@component
class FletcherPowell(NamedTuple):
    """F12, Schwefel's problem 2.13."""

    matrix: Array
    waves: Array  # The sines, then the cosines, of the optimum.
    scratch: Array

    def evaluate(self, x: Array) -> float:
        for i in range(x.size):
            self.scratch[i] = math.sin(x[i]) - self.waves[i]
            self.scratch[x.size + i] = math.cos(x[i]) - self.waves[x.size + i]
        total = 0.0
        for i in range(x.size):
            total += dot(self.scratch, self.matrix[i]) ** 2
        return total


@component
class Hybrid(NamedTuple):
    composition: Composition
    rounded: bool
    point: Array
    noise: float  # Of the last part.
    rng: Rng

    def evaluate(self, x: Array) -> float:
        blend, point = self.composition, self.point
        for i in range(x.size):
            point[i] = basic.round_if_far(x[i], blend.optima[0, i]) if self.rounded else x[i]
        blend.weigh(point)
        total = 0.0
        for part in range(10):
            noise = self.noise if part == 9 else 0.0
            value = _with_noise(blend.part(part, point), noise, self.rng)
            total += blend.weights[part] * (value + 100 * part)
        return total


@jit
def _with_noise(value: float, noise: float, rng: Rng) -> float:
    return value * (1 + noise * abs(rng.standard_normal())) if noise else value
