"""The 24 noiseless BBOB functions of the COCO platform, from the `ioh` package.

Its f7 is 0 on all of the last plateau, where COCO's still falls towards the optimum.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import product
from typing import Annotated, Any

import numpy as np

from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.errors import InputError
from memopt.core.parameters import Range
from memopt.core.problem import Answers, Problem
from memopt.objective.constraints import Constraints
from memopt.objective.function import Function
from memopt.objective.space import Space, box_of
from memopt.objective.variables.vector import Vector
from memopt.problems.suite import chosen

Number = Annotated[int, Range(1, 24)]
Instance = Annotated[int, Range(1, 2**31 - 1)]
TARGETS = tuple(np.logspace(2, -8, 51).tolist())  # COCO's: errors from 100 down to 1e-8.
EVALUATIONS_PER_VARIABLE = 10_000


class Bbob:
    """It evaluates rows. It holds only its function's name, as that cannot be sent to a worker."""

    def __init__(self, number: int, instance: int, dim: int) -> None:
        self.key = number, instance, dim

    def __call__(self, xs: Array) -> list[float]:
        return _function(*self.key)(xs)


def instances(
    function: Number | list[Number] | None = None,
    dim: Annotated[int, Range(2, 640)] = 10,
    instance: Instance | list[Instance] = 1,
) -> list[Problem]:
    problems, budget = [], Budget(EVALUATIONS_PER_VARIABLE * dim)
    for number, each in product(chosen(function, range(1, 25)), chosen(instance, ())):
        identity = {"name": "bbob", "function": number, "dim": dim, "instance": each}
        answers = Answers(_function(number, each, dim).optimum.y, targets=TARGETS)
        problems.append(in_box(identity, Bbob(number, each, dim), 5, budget, answers))
    return problems


def in_box(
    identity: dict[str, Any],
    batch: Callable[..., Any],
    bound: float,
    budget: Budget,
    answers: Answers,
) -> Problem:
    """The problem of a function of rows, whose every variable lies within ±`bound`."""
    space = Space.of([(-bound, bound)] * identity["dim"])
    objective = Function(batch, (), Constraints((), Vector(space), False), batch)
    decode = objective.constraints.decode
    return Problem(identity, box_of(space), objective, budget, answers=answers, decode=decode)


def import_ioh(suite: str) -> Any:
    try:
        import ioh
    except ImportError:
        message = f"problem={suite} needs the ioh package, which memopt's extra bbob has."
        raise InputError(message) from None
    return ioh


@lru_cache(maxsize=64)
def _function(number: int, instance: int, dim: int) -> Any:
    return import_ioh("bbob").get_problem(number, instance, dim)
