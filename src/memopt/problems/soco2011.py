"""The SOCO'2011 suite (Lozano, Molina and Herrera), in any dimension. Values are errors."""

from typing import Annotated, NamedTuple

import numpy as np

from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.encodings import Real
from memopt.core.errors import InputError
from memopt.core.jit.decorators import component
from memopt.core.parameters import Range
from memopt.core.problem import Answers, Objective, Problem
from memopt.core.text import Line, lines
from memopt.problems import basic
from memopt.problems.shifted import Shifted
from memopt.problems.suite import Dimension, chosen

# The basic function, and the bound on either side.
SINGLES = {
    1: (basic.SPHERE, 100.0),
    2: (basic.SCHWEFEL_2_21, 100),
    3: (basic.ROSENBROCK, 100),
    4: (basic.RASTRIGIN, 5),
    5: (basic.GRIEWANK, 600),
    6: (basic.ACKLEY, 32),
    7: (basic.SCHWEFEL_2_22, 10),
    8: (basic.SCHWEFEL_1_2, 65.536),
    9: (basic.EXTENDED_F10, 100),
    10: (basic.BOHACHEVSKY, 15),
    11: (basic.SCHAFFER, 100),
}
# The first function, its share of the variables, and the second, whose bounds hold.
HYBRIDS = {
    12: (9, 0.25, 1),
    13: (9, 0.25, 3),
    14: (9, 0.25, 4),
    15: (10, 0.25, 7),
    16: (9, 0.5, 1),
    17: (9, 0.75, 3),
    18: (9, 0.75, 4),
    19: (10, 0.75, 7),
}
WHOLLY_SHIFTED = (15, 19)  # The other hybrids shift their second part only, as its function does.
SEED = 2011

Number = Annotated[int, Range(1, 19)]


def instances(
    function: Number | list[Number] | None = None,
    dim: Dimension = 100,
    shift_f7_to_f11: bool = True,
    path: str | None = None,
) -> list[Problem]:
    shifts = Shifts(path)
    problems = []
    for number in chosen(function, range(1, 20)):
        identity = {"name": "soco2011", "function": number, "dim": dim}
        if 7 <= number <= 11 and not shift_f7_to_f11:
            objective: Objective = Shifted.of(SINGLES[number][0], np.zeros(dim))
            identity["shifted"] = False
        else:
            objective = _objective(number, dim, shifts)
            identity |= {"path": path} if path else {}
        box = Real.box(-_bound(number), _bound(number), dim)
        problems.append(Problem(identity, box, objective, Budget(5000 * dim), answers=Answers(0)))
    return problems


def _bound(number: int) -> float:
    return SINGLES[HYBRIDS[number][2] if number in HYBRIDS else number][1]


class Shifts:
    """The official shift vectors from a file, or else our own from a fixed seed."""

    def __init__(self, path: str | None) -> None:
        self.path = path
        self.lines: dict[int, Line] = {}
        for line in lines(path) if path else ():
            name = line.fields()[0].upper().removeprefix("F").removesuffix(":")
            if name not in map(str, range(1, 20)):
                raise line.error("start a line with its function's number, from 1 to 19.")
            if int(name) in self.lines:
                raise line.error(f"F{name} is on line {self.lines[int(name)].number} already.")
            self.lines[int(name)] = line

    def vector(self, number: int, size: int) -> Array:
        bound = _bound(number)
        if not self.path:
            return bound * (1.6 * np.random.default_rng([SEED, number]).random(size) - 0.8)
        if number not in self.lines:
            raise InputError(f"{self.path} has no line for F{number}, whose shift is needed.")
        line = self.lines[number]
        fields = line.fields()[1:]
        if len(fields) < size:
            raise line.error(f"it has {len(fields)} values, and {size} are needed.")
        return np.array([_coordinate(line, field, bound) for field in fields[:size]])


def _coordinate(line: Line, field: str, bound: float) -> float:
    try:
        if abs(value := float(field.replace(",", "."))) <= bound:
            return value
    except ValueError:
        pass
    raise line.error(f"{field!r} is not a number from {-bound:g} to {bound:g}.")


def _objective(number: int, dim: int, shifts: Shifts) -> Objective:
    if number in SINGLES:
        return Shifted.of(SINGLES[number][0], shifts.vector(number, dim))
    first, share, second = HYBRIDS[number]
    dealt = 2 * int(dim * min(share, 1 - share))
    is_first = np.full(dim, share > 0.5)
    is_first[:dealt] = np.arange(dealt) % 2 == 0
    if number in WHOLLY_SHIFTED:
        optimum = shifts.vector(number, dim)
    else:
        optimum = np.zeros(dim)
        optimum[~is_first] = shifts.vector(second, dim - is_first.sum())
    order = np.argsort(~is_first, kind="stable")
    kinds = SINGLES[first][0], SINGLES[second][0]
    return Split(*kinds, int(is_first.sum()), order, optimum, np.zeros(dim))


@component
class Split(NamedTuple):
    first_kind: int
    second_kind: int
    first_size: int
    order: Array  # The first function's variables, then the second's.
    optimum: Array
    scratch: Array

    def evaluate(self, x: Array) -> float:
        z, cut = self.scratch, self.first_size
        for k in range(z.size):
            z[k] = x[self.order[k]] - self.optimum[self.order[k]]
        return basic.basic(self.first_kind, z[:cut]) + basic.basic(self.second_kind, z[cut:])
