"""The 25 pseudo-Boolean functions of IOHprofiler, from the `ioh` package. They are maximised."""

import math
from functools import lru_cache
from itertools import product
from typing import Annotated, Any

from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.errors import InputError
from memopt.core.parameters import Range
from memopt.core.problem import Answers, Problem
from memopt.objective.constraints import Constraints
from memopt.objective.function import Function
from memopt.objective.problem import problem_of
from memopt.objective.space import Space
from memopt.objective.variables.declared import BitVector
from memopt.problems.bbob import import_ioh
from memopt.problems.suite import chosen

Number = Annotated[int, Range(1, 25)]
Instance = Annotated[int, Range(1, 100)]
ON_A_SQUARE = (20, 21, 23)  # Two Ising models, and the queens.
EVALUATIONS_PER_BIT = 200


class Pbo:
    """It holds only its function's name, as that cannot be sent to a worker."""

    def __init__(self, number: int, instance: int, dim: int) -> None:
        self.key = number, instance, dim

    def __call__(self, xs: Array) -> Any:
        """The value of a solution, or those of rows."""
        return _function(*self.key)(xs.astype(int).tolist())


def instances(
    function: Number | list[Number] | None = None,
    dim: Annotated[int, Range(4, 10_000)] = 100,
    instance: Instance | list[Instance] = 1,
) -> list[Problem]:
    bits, problems = BitVector(Space.of([(0, 1)] * dim, True), 0, dim), []
    for number, each in product(chosen(function, range(1, 26)), chosen(instance, ())):
        if number in ON_A_SQUARE and math.isqrt(dim) ** 2 != dim:
            raise InputError(f"problem.dim={dim} is not allowed: function {number} needs a square.")
        batch, optimum = Pbo(number, each, dim), _optimum(number, each, dim)
        problems.append(
            problem_of(
                Function(batch, (), Constraints((), bits, False), batch),
                identity={"name": "pbo", "function": number, "dim": dim, "instance": each},
                budget=Budget(EVALUATIONS_PER_BIT * dim, target=optimum),
                maximise=True,
                answers=None if optimum is None else Answers(optimum),
            )
        )
    return problems


def _optimum(number: int, instance: int, dim: int) -> float | None:
    """`ioh` states one for all but two functions. Brute force refutes it in these cases."""
    is_wrong = {22: instance > 1, 23: dim < 16, 24: dim % 5 > 0}.get(number)
    optimum = _function(number, instance, dim).optimum.y
    return None if is_wrong or math.isinf(optimum) else optimum


@lru_cache(maxsize=64)
def _function(number: int, instance: int, dim: int) -> Any:
    ioh = import_ioh("pbo")
    return ioh.get_problem(number, instance, dim, ioh.ProblemClass.PBO)
