"""The 12 functions of the CEC 2022 competition, from the `ioh` package."""

from functools import lru_cache, partial
from typing import Annotated, Any, Literal

from memopt.core.arrays import Array
from memopt.core.budget import Budget
from memopt.core.parameters import Range
from memopt.core.problem import Answers, Problem
from memopt.problems.bbob import import_ioh, in_box
from memopt.problems.suite import chosen

Number = Annotated[int, Range(1, 12)]
EVALUATIONS = {10: 200_000, 20: 1_000_000}
SOLVED = 1e-8  # The error at which a run ends.


def instances(
    function: Number | list[Number] | None = None, dim: Literal[10, 20] = 10
) -> list[Problem]:
    problems = []
    for number in chosen(function, range(1, 13)):
        identity = {"name": "cec2022", "function": number, "dim": dim}
        optimum = _function(number, dim).optimum.y
        budget = Budget(EVALUATIONS[dim], target=optimum + SOLVED)
        problems.append(
            in_box(identity, partial(_evaluate, number, dim), 100, budget, Answers(optimum))
        )
    return problems


def _evaluate(number: int, dim: int, xs: Array) -> list[float]:
    return _function(number, dim)(xs)


@lru_cache(maxsize=64)
def _function(number: int, dim: int) -> Any:
    return import_ioh("cec2022").problem.CEC2022.create(1000 + number, 1, dim)
